// The map on a page. It is joined to the map's own scripts and to outbox.js, which come first.
export default function (component) {
  const { data, parentElement } = component;
  const root = parentElement.querySelector(".map");
  root.outbox ??= new Outbox();
  root.outbox.connect(component);
  const viewer = root.viewer ?? new MapViewer(root);
  viewer.onClick = data.clickable ? (names) => root.outbox.send({ names }) : undefined;
  // A zoom is kept for as long as the same places are drawn, even if the user leaves the page and comes back.
  const places = [...new Set(data.nodes.map(({ x, y }) => `${x.toFixed(2)} ${y.toFixed(2)}`))].join();
  const memories = (window.faveMapMemories ??= new Map());
  if (memories.get(data.key)?.places !== places) memories.set(data.key, { places });
  viewer.show(data, memories.get(data.key));

  root.highlight ??= ({ detail }) => viewer.canvas.highlight(detail);
  window.addEventListener("fave-highlight", root.highlight);
  return () => {
    window.removeEventListener("fave-highlight", root.highlight);
    viewer.resizing.disconnect();
  };
}
