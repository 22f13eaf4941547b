// Whatever is wider than the page scrolls sideways, and an arrow at its side says so.

{
  const SMALLEST_FORMULA = 0.75; // of its size; down to this, a formula shrinks to fit before it scrolls

  function fitFormula(box) {
    box.style.fontSize = "";
    const share = (box.clientWidth - 4) / box.scrollWidth;
    if (box.scrollWidth > box.clientWidth && share > SMALLEST_FORMULA) box.style.fontSize = `${share}em`;
  }

  function addCues(box) {
    const frame = Object.assign(document.createElement("div"), { className: "scrolls" });
    box.replaceWith(frame);
    frame.append(box);
    const [left, right] = [-1, 1].map((way) => {
      const cue = Object.assign(document.createElement("button"), {
        className: `more ${way < 0 ? "left" : "right"}`,
        ariaLabel: `Scroll ${way < 0 ? "left" : "right"}`,
        hidden: true,
        tabIndex: -1, // the box itself takes the arrow keys
        onclick: () => box.scrollBy({ left: way * 0.7 * box.clientWidth, behavior: "smooth" }),
      });
      return frame.appendChild(cue);
    });
    const update = () => {
      left.hidden = box.scrollLeft < 2;
      right.hidden = box.scrollLeft + box.clientWidth > box.scrollWidth - 2;
    };
    const refit = () => {
      if (box.matches(".math")) fitFormula(box);
      update();
    };
    box.addEventListener("scroll", update);
    new ResizeObserver(() => requestAnimationFrame(refit)).observe(frame);
    window.MathJax?.startup?.promise?.then(() => document.fonts.ready).then(refit);
  }

  addEventListener("DOMContentLoaded", () => {
    const wide = "div.math, .pst-scrollable-table-container, .highlight pre, .picture";
    document.querySelector("article")?.querySelectorAll(wide).forEach(addCues);
    document.querySelectorAll("article .headerlink").forEach((link) => (link.tabIndex = -1)); // the contents have them
  });
}
