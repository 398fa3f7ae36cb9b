// Streamlit builds a figure anew whenever it changes. This gives a redrawn map the zoom of the one that it replaces.
if (!window.faveZooms) {
  const zooms = (window.faveZooms = new Map());
  const followed = new WeakSet();
  const follow = (plot) => {
    const view = plot.layout?.meta?.view;
    if (!view || !plot.on || followed.has(plot)) return;
    followed.add(plot);
    const place = [...document.querySelectorAll(".js-plotly-plot")].indexOf(plot);
    const key = `${location.pathname} ${place} ${view}`;
    // Only when it is off, since a relayout can swallow a click. Plotly changes the arrays it is given, hence the copy.
    const restore = () => {
      const zoom = zooms.get(key);
      const off = zoom && String(zoom["xaxis.range"]) !== String(plot.layout.xaxis.range);
      if (off) window.Plotly.relayout(plot, structuredClone(zoom));
    };
    restore();
    plot.on("plotly_react", restore); // Streamlit redraws a new figure once it has measured its container.
    plot.on("plotly_relayout", (change) => {
      if (!Object.keys(change).some((name) => name.startsWith("xaxis."))) return;
      zooms.set(key, { "xaxis.range": [...plot.layout.xaxis.range], "yaxis.range": [...plot.layout.yaxis.range] });
    });
  };
  new MutationObserver(() => document.querySelectorAll(".js-plotly-plot").forEach(follow)).observe(document.body, {
    childList: true,
    subtree: true,
  });
}
