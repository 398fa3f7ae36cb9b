// The map on a page. It is joined to the map's own scripts, timeline.js and outbox.js, which come first.
export default function (component) {
  const { data, parentElement } = component;
  const root = parentElement.querySelector(".map");
  root.outbox ??= new Outbox();
  root.outbox.connect(component);
  const viewer = root.viewer ?? new MapViewer(root);
  const timeline = (root.timeline ??= new Timeline(viewer, (slot) => root.outbox.send({ slot })));
  const click = (names) => {
    timeline.rest(); // The answer should be for the time that was on the map.
    root.outbox.send({ names });
  };
  viewer.onClick = data.clickable ? click : undefined;
  // A zoom is kept for as long as the same places are drawn, even if the user leaves the page and comes back.
  const places = [...new Set(data.nodes.map(({ x, y }) => `${x.toFixed(2)} ${y.toFixed(2)}`))].join();
  const memories = (window.faveMapMemories ??= new Map());
  if (memories.get(data.key)?.places !== places) memories.set(data.key, { places });
  timeline.show(data, memories.get(data.key), !root.outbox.queue.length);

  root.highlight ??= ({ detail }) => viewer.canvas.highlight(detail);
  window.addEventListener("fave-highlight", root.highlight);
  root.loadFrames ??= () => timeline.loadFrames();
  window.addEventListener("fave-frames", root.loadFrames);
  return () => {
    window.removeEventListener("fave-frames", root.loadFrames);
    window.removeEventListener("fave-highlight", root.highlight);
    viewer.resizing.disconnect();
  };
}
