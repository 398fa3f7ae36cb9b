// Tells each container whose key starts with "fill-" how much of the window is left below its top. See app.css.
if (!window.faveFillsWindow) {
  window.faveFillsWindow = true;
  const BOTTOM_MARGIN = 16;
  const measure = () => {
    const scrolled = document.querySelector('[data-testid="stMain"]')?.scrollTop ?? 0;
    for (const { parentElement: wrapper } of document.querySelectorAll('[class*="st-key-fill-"]')) {
      const left = `${Math.floor(innerHeight - wrapper.getBoundingClientRect().top - scrolled - BOTTOM_MARGIN)}px`;
      if (wrapper.style.getPropertyValue("--left") !== left) wrapper.style.setProperty("--left", left);
    }
  };
  let frame;
  const measureSoon = () => (frame ??= requestAnimationFrame(() => ((frame = undefined), measure())));
  const sizes = new ResizeObserver(measureSoon);
  new MutationObserver(() => {
    const page = document.querySelector('[data-testid="stMainBlockContainer"]');
    if (page) sizes.observe(page);
    measureSoon();
  }).observe(document.body, { childList: true, subtree: true });
  addEventListener("resize", measureSoon);
  measureSoon();
}
