// Turns each animation's picture of its last frame into a player. A frame is the one before it with a patch drawn over it.
document.querySelectorAll(".nadir-animation[data-patches]").forEach(async (stage) => {
  const load = (patch) => new Promise((onload, onerror) => {
    const [x, y, data] = patch.split(",");
    const image = Object.assign(new Image(), { onerror, onload: () => onload({ image, x: +x, y: +y }) });
    image.src = "data:image/png;base64," + data;
  });
  const loading = stage.dataset.patches.split(" ").map(load);
  delete stage.dataset.patches;
  const patches = await Promise.all(loading), last = patches.length - 1, poster = stage.querySelector("img");

  const make = (tag, style, properties) => Object.assign(document.createElement(tag), { style }, properties);
  const width = `width:${poster.getAttribute("width")}px;max-width:100%;`;
  const screen = make("canvas", width + "display:block", {
    className: poster.className, width: patches[0].image.width, height: patches[0].image.height, role: "img", ariaLabel: poster.alt,
  });
  const button = make("button", "width:5em;padding:4px 0;font:inherit;color:inherit;background:none;border:1px solid;border-radius:4px");
  const scrubber = make("input", "flex:1;min-width:0", { type: "range", max: last, ariaLabel: "frame" });
  const counter = make("span", "min-width:4.5em;text-align:right;font-variant-numeric:tabular-nums");
  const controls = make("div", width + "display:flex;gap:10px;align-items:center;margin:4px 0");

  let shown = -1, timer;
  function show(frame) {
    for (const { image, x, y } of patches.slice(frame < shown ? 0 : shown + 1, frame + 1)) screen.getContext("2d").drawImage(image, x, y);
    scrubber.value = shown = frame;
    counter.textContent = `${frame + 1} / ${last + 1}`;
  }
  function pause() {
    timer = clearInterval(timer);
    button.textContent = "Play";
  }
  function play() {
    if (shown === last) show(0);
    timer = setInterval(() => (shown < last ? show(shown + 1) : pause()), +stage.dataset.period);
    button.textContent = "Pause";
  }
  button.addEventListener("click", () => (timer ? pause() : play()));
  scrubber.addEventListener("input", () => { pause(); show(+scrubber.value); });

  show(last);
  controls.append(button, scrubber, counter);
  poster.replaceWith(screen, controls);
  if (matchMedia("(prefers-reduced-motion: reduce)").matches) pause(); else play();
});
