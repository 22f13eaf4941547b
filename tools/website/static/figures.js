// A lesson's figures: canvases that the browser draws, frames that controls choose among, and enlarging.
/* global mountFigure */

{
  const SHRUNK = 0.8; // of its own width; a picture shown smaller than this offers to be enlarged

  const add = (parent, tag, properties = {}) => parent.appendChild(Object.assign(document.createElement(tag), properties));
  const dataOf = (figure) => JSON.parse(figure.querySelector("script").textContent);

  /** A slider or a row of buttons. Returns a function that shows one of its labels as chosen. */
  function addControl(parent, { name, slides, labels }, choose) {
    if (slides) {
      const row = add(parent, "label", { className: "control" });
      add(row, "span", { textContent: name });
      const input = add(row, "input", { type: "range", max: labels.length - 1, oninput: () => choose(labels[input.value]) });
      const readout = add(row, "b");
      return (label) => {
        input.value = labels.indexOf(label);
        input.ariaValueText = readout.textContent = label;
      };
    }
    const row = add(parent, "div", { className: "control choices", role: "group", ariaLabel: name || "Choose" });
    if (name) add(row, "span", { textContent: name });
    const buttons = labels.map((label) => add(row, "button", { textContent: label, onclick: () => choose(label) }));
    return (label) => buttons.forEach((button) => (button.ariaPressed = button.textContent === label));
  }

  function mountFrames(figure) {
    const { controls, frames } = dataOf(figure);
    const [image, caption] = [figure.querySelector("img"), figure.querySelector("p")];
    const panel = add(figure, "div", { className: "controls" });
    figure.prepend(panel);
    let shown = frames[0];

    // Not every combination was drawn. Take the frame that moves the fewest other controls; of those, the first.
    const choose = (index, label) => {
      const moved = (frame) => frame.labels.filter((other, i) => other !== shown.labels[i]).length;
      const fitting = frames.filter((frame) => frame.labels[index] === label);
      shown = fitting.reduce((best, frame) => (moved(frame) < moved(best) ? frame : best));
      image.src = shown.src;
      caption.textContent = shown.caption;
      setters.forEach((set, i) => set(shown.labels[i]));
    };
    const setters = controls.map((control, index) => addControl(panel, control, (label) => choose(index, label)));
    setters.forEach((set, i) => set(shown.labels[i]));
    if (frames.length < controls.reduce((count, { labels }) => count * labels.length, 1)) {
      add(panel, "p", { className: "aside", textContent: "Only some settings were drawn, so one control may reset another." });
    }
    const fetchAll = () => (figure.fetched ??= frames.map(({ src }) => Object.assign(new Image(), { src })));
    for (const event of ["pointerdown", "focusin"]) panel.addEventListener(event, fetchAll);
  }

  /** A picture's panels, each as an element of its own, so that they can stand one below another. */
  function panelsOf(image, borders) {
    return borders.slice(1).map((right, i) => {
      const width = right - borders[i];
      const panel = Object.assign(document.createElement("div"), { className: "panel" });
      Object.assign(panel.style, { width: `${width}px`, aspectRatio: width / image.naturalHeight });
      Object.assign(panel.style, { backgroundImage: `url("${image.src}")`, backgroundSize: "auto 100%" });
      panel.style.backgroundPositionX = `${(100 * borders[i]) / (image.naturalWidth - width)}%`;
      return panel;
    });
  }

  /** Let a picture be enlarged: as its panels if it has some, or else to scroll. Its controls still work. */
  function offerEnlarging(box) {
    const image = box.querySelector("img");
    const button = Object.assign(document.createElement("button"), { className: "enlarge", hidden: true });
    box.after(button);
    const update = () => {
      button.textContent = box.classList.contains("enlarged") ? "⊖ Fit to the page" : "⊕ Enlarge";
      button.hidden = !box.classList.contains("enlarged") && box.clientWidth >= SHRUNK * image.naturalWidth;
    };
    const toggle = (share) => {
      if (button.hidden) return;
      const enlarged = box.classList.toggle("enlarged");
      box.replaceChildren(image, ...(enlarged ? panelsOf(image, JSON.parse(box.dataset.borders)) : []));
      box.scrollLeft = share * box.scrollWidth - box.clientWidth / 2;
      if (!enlarged) box.scrollIntoView({ block: "nearest" });
      update();
    };
    button.onclick = () => toggle(0.5);
    box.onclick = (event) => toggle(event.offsetX / event.target.clientWidth);
    new ResizeObserver(update).observe(image);
  }

  addEventListener("DOMContentLoaded", () => {
    document.querySelectorAll(".frames").forEach(mountFrames);
    document.querySelectorAll(".picture").forEach(offerEnlarging);
    document.querySelectorAll(".live").forEach(async (figure) => {
      await mountFigure(dataOf(figure), figure);
      figure.querySelector("canvas").setAttribute("aria-label", figure.dataset.alt);
    });
  });
}
