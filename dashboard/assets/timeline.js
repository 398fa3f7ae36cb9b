// The time slider under a weather map. It plays from frames that the browser already has, and tells Python only where
// it comes to rest. Python then draws that slot exactly, and the rest of the page follows.
// A load is its whole percentage, and below that its look: see over_time.py.
const LOOK_BITS = 3;
const LOOK_MASK = 2 ** LOOK_BITS - 1;
const PLAY_SECONDS = 40;
const MIN_FRAMES_A_SECOND = 2;
// The arrow keys move many times in a row.
const REST_MILLISECONDS = 150;

class Timeline {
  constructor(viewer, onChoose) {
    // `frame` is null while the map is Python's own.
    Object.assign(this, { viewer, onChoose, frame: null, frames: null });
    this.bar = viewer.root.insertBefore(htmlElement(viewer.root, "div", "timeline"), viewer.legend);
    this.playButton = htmlElement(this.bar, "button", "play");
    this.playButton.onclick = () => (this.playing ? this.rest() : this.play());
    const track = htmlElement(this.bar, "div", "track");
    this.peaks = svgElement(track, "svg", { preserveAspectRatio: "none", "aria-hidden": "true" });
    const about = { type: "range", min: 0, ariaLabel: "Time", title: "The bars show the busiest link's load" };
    this.slider = Object.assign(htmlElement(track, "input"), about);
    this.slider.oninput = () => this.drag();
    this.slider.onchange = () => (this.resting = setTimeout(() => this.rest(), REST_MILLISECONDS));
    // A drag that ends where it began is no change.
    this.slider.onpointerup = () => this.moving && this.rest();
    this.label = htmlElement(this.bar, "span", "time");
    this.jumps = htmlElement(this.bar, "span", "jumps");
    this.stop();
  }

  // `isAnswered` says that Python has seen every choice made here.
  show(scene, memory, isAnswered) {
    if (!scene.timeline || scene.epoch !== this.scene?.epoch) this.stop(); // Another scenario has other slots.
    Object.assign(this, { scene, memory });
    this.bar.hidden = !scene.timeline;
    if (!scene.timeline || (isAnswered && !this.moving)) this.frame = null;
    this.jumps.replaceChildren();
    for (const { label, help, slot } of scene.timeline?.jumps ?? []) {
      const disabled = slot === scene.timeline.slot && this.frame === null;
      Object.assign(htmlElement(this.jumps, "button", "", label), { title: help, disabled, onclick: () => this.choose(slot) });
    }
    this.draw();
    this.loadFrames();
  }

  get isReady() {
    return Boolean(this.frames) && this.frames.id === this.scene.timeline?.frames;
  }

  async loadFrames() {
    const sent = window.faveFrames;
    if (!sent || this.isReady || sent.id !== this.scene?.timeline?.frames) return;
    const bytes = Uint8Array.from(atob(sent.loads), (letter) => letter.charCodeAt(0));
    const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    const loads = new Uint16Array(await new Response(unpacked).arrayBuffer());
    if (sent.id !== this.scene.timeline?.frames) return;
    this.frames = { ...sent, loads };
    this.drawPeaks();
    this.frame === null ? this.drawControls() : this.draw();
  }

  draw() {
    this.viewer.show(this.frame !== null && this.isReady ? this.sceneOfFrame() : this.scene, this.memory);
    if (this.scene.timeline) this.drawControls();
  }

  drawControls() {
    this.slider.disabled = this.playButton.disabled = !this.isReady;
    const time = this.frame !== null && this.isReady ? this.frames.times[this.frame] : this.scene.timeline.time;
    this.label.textContent = this.slider.ariaValueText = time;
    if (!this.isReady) return;
    this.slider.max = this.frames.times.length - 1;
    this.slider.value = this.frame ?? Math.floor(this.scene.timeline.slot / this.frames.stride);
  }

  sceneOfFrame() {
    const { loads, times } = this.frames;
    const links = this.scene.links.map((link, number) => ({
      ...link,
      halves: link.halves.map((half, direction) => {
        if (this.scene.looks[half.look].absent) return half;
        if (half.capacity === null) return { ...half, detail: "unlimited capacity" };
        const load = loads[(2 * number + direction) * times.length + this.frame];
        const percent = load >> LOOK_BITS;
        const figure = percent ? `${percent.toLocaleString("en")}%` : "";
        return { ...half, look: load & LOOK_MASK, value: percent / 100, figure, detail: `${figure || "under 1%"} of its capacity` };
      }),
    }));
    return { ...this.scene, links };
  }

  // Behind the slider: a bar for each frame, as high as the busiest link's load and in its colour.
  drawPeaks() {
    const { loads, times } = this.frames;
    const peaks = new Uint16Array(times.length);
    loads.forEach((load, at) => (peaks[at % times.length] = Math.max(peaks[at % times.length], load)));
    const top = Math.max(100, ...peaks.map((load) => load >> LOOK_BITS));
    const bars = [];
    peaks.forEach((load, frame) => (bars[load & LOOK_MASK] ??= []).push(`M${frame} ${top}v${-(load >> LOOK_BITS)}`));
    this.peaks.replaceChildren();
    this.peaks.setAttribute("viewBox", `-0.5 0 ${times.length} ${top}`);
    // At least a pixel wide, and the worst on top, so that one bad slot among thousands can be seen.
    const width = Math.max(1, times.length / (this.peaks.clientWidth || times.length));
    bars.forEach((each, look) => {
      svgElement(this.peaks, "path", { d: each.join(""), "stroke-width": width }).style.stroke = this.scene.looks[look].color;
    });
  }

  moveTo(frame) {
    this.moving = true;
    for (const jump of this.jumps.children) jump.disabled = false;
    if (frame === this.frame) return;
    this.frame = frame;
    this.draw();
  }

  drag() {
    this.stop();
    this.moveTo(this.slider.valueAsNumber);
  }

  play() {
    const count = this.frames.times.length;
    const first = this.slider.valueAsNumber;
    const started = performance.now();
    const framesAMillisecond = Math.max(MIN_FRAMES_A_SECOND, count / PLAY_SECONDS) / 1000;
    const step = () => {
      if (!this.bar.isConnected) return this.stop();
      this.moveTo((first + Math.floor((performance.now() - started) * framesAMillisecond)) % count);
      this.playing = requestAnimationFrame(step);
    };
    Object.assign(this.playButton, { textContent: "❚❚", title: "Pause", ariaLabel: "Pause" });
    step();
  }

  stop() {
    cancelAnimationFrame(this.playing);
    clearTimeout(this.resting);
    Object.assign(this, { playing: null, moving: false });
    Object.assign(this.playButton, { textContent: "▶", title: "Play", ariaLabel: "Play" });
  }

  rest() {
    if (this.moving) this.choose(this.frame * this.frames.stride);
  }

  choose(slot) {
    this.stop();
    this.onChoose(slot);
  }
}
