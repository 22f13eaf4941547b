// The browser's half of PointEditor (editor.py). It imports nothing, so it works offline.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const [ORANGE, BLUE] = ["#E69F00", "#0072B2"];
const SCREEN_SIDE = 440; // px that the picture's long side is expected to take on screen
const LENS = 130; // px across the magnifier
const ZOOM = 4;
const REACH = 24; // px from a point within which a finger picks it up

function add(parent, tag, attributes = {}) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  return parent.appendChild(change(element, attributes));
}

function change(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

function addPicture(parent, { url, size: [width, height] }) {
  add(parent, "image", { href: url, x: -0.5, y: -0.5, width, height, preserveAspectRatio: "none" });
}

/** A close-up with cross hairs. Returns a function that aims it at a point, or hides it for null. */
function addMagnifier(svg, backdrop, unit) {
  const [width, height] = backdrop.size;
  const side = LENS * unit;
  const frame = add(svg, "g", { class: "magnifier", "pointer-events": "none", visibility: "hidden" });
  add(frame, "rect", { width: side, height: side, fill: "#ddd", stroke: "white", "stroke-width": 4 * unit });
  const view = add(frame, "svg", { width: side, height: side });
  addPicture(view, backdrop);
  const hairs = `M0 ${side / 2} h${side} M${side / 2} 0 v${side}`;
  add(frame, "path", { d: hairs, stroke: ORANGE, "stroke-width": unit });
  return (point) => {
    change(frame, { visibility: point ? "visible" : "hidden" });
    if (!point) return;
    const [x, y] = point;
    const span = side / ZOOM;
    change(view, { viewBox: `${x - span / 2} ${y - span / 2} ${span} ${span}` });
    const corner = [x < width / 2 ? width - side : 0, y < height / 2 ? height - side : 0]; // away from the hand
    change(frame, { transform: `translate(${corner})` });
  };
}

function render({ model, el }) {
  const svg = add(el, "svg", { class: "point-editor", style: "width:100%;max-height:470px;user-select:none" });
  const pointer = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  let handles = [];
  let polygons = [];
  let magnify = () => {};

  function move(index, x, y) {
    const [width, height] = model.get("backdrop").size;
    const inside = [Math.min(Math.max(x, 0), width - 1), Math.min(Math.max(y, 0), height - 1)];
    model.set("value", model.get("value").with(index, inside));
    model.save_changes(); // while the kernel is busy, ipywidgets holds back all but the latest position
    magnify(inside);
  }

  function hold(held) {
    model.set("held", held);
    model.save_changes();
  }

  function addHandle(name, index, unit) {
    const style = "cursor:grab;touch-action:none;outline:none";
    const handle = add(svg, "g", { class: "handle", tabindex: 0, role: "button", "aria-label": `point ${name}`, style });
    add(handle, "circle", { r: REACH * unit, fill: "transparent" });
    add(handle, "circle", { r: 11 * unit, fill: `${ORANGE}60`, stroke: ORANGE, "stroke-width": 2 * unit });
    add(handle, "circle", { r: 1.5 * unit, fill: "black" });
    const halo = { stroke: "white", "stroke-width": 3 * unit, "paint-order": "stroke", "pointer-events": "none" };
    add(handle, "text", { x: 12 * unit, y: -9 * unit, "font-size": 15 * unit, fill: "black", ...halo }).textContent = name;

    let grip = [0, 0]; // from the pointer to the point, so that picking it up does not move it
    handle.onpointerdown = (event) => {
      const [x, y] = model.get("value")[index];
      grip = [x - pointer(event).x, y - pointer(event).y];
      handle.setPointerCapture(event.pointerId);
      magnify([x, y]);
      hold(true);
    };
    handle.addEventListener("touchstart", (event) => event.preventDefault(), { passive: false }); // or the page scrolls
    handle.onpointermove = (event) => {
      if (handle.hasPointerCapture(event.pointerId)) move(index, pointer(event).x + grip[0], pointer(event).y + grip[1]);
    };
    handle.onlostpointercapture = () => {
      magnify(null);
      hold(false);
    };
    handle.onkeydown = (event) => {
      if (!(event.key in ARROWS)) return;
      event.preventDefault();
      event.stopPropagation(); // or JupyterLab would select another cell
      const [[x, y], [dx, dy]] = [model.get("value")[index], ARROWS[event.key]];
      const step = (unit / 2) * (event.shiftKey ? 10 : 1) * (event.ctrlKey || event.metaKey ? 10 : 1);
      move(index, x + dx * step, y + dy * step);
    };
    handle.addEventListener("focus", () => magnify(model.get("value")[index])); // shows which point the keys will move
    handle.addEventListener("blur", () => magnify(null));
    return handle;
  }

  function build() {
    const backdrop = model.get("backdrop");
    const [width, height] = backdrop.size;
    const unit = Math.max(width, height) / SCREEN_SIDE;
    svg.replaceChildren();
    change(svg, { viewBox: `-0.5 -0.5 ${width} ${height}` }); // pixel centres sit at integers
    addPicture(add(svg, "g", { "pointer-events": "none" }), backdrop);
    polygons = backdrop.quads.map(() => add(svg, "polygon", { fill: "none", stroke: BLUE, "stroke-width": 1.5 * unit }));
    handles = backdrop.names.map((name, index) => addHandle(name, index, unit));
    magnify = addMagnifier(svg, backdrop, unit);
    place();
  }

  function place() {
    const points = model.get("value");
    const { quads } = model.get("backdrop");
    if (points.length !== handles.length || quads.length !== polygons.length) return; // build() comes next
    handles.forEach((handle, i) => change(handle, { transform: `translate(${points[i]})` }));
    polygons.forEach((polygon, i) => change(polygon, { points: quads[i].map((k) => points[k]).join(" ") }));
  }

  model.on("change:backdrop", build);
  model.on("change:value", place);
  build();
}

export default { render };
