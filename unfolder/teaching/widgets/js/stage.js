// What the canvas widgets share: a canvas with panels, handles to drag, controls, and a software warp.

import { clamp, distance, inverse, minus, product, squareToQuad } from "./geometry.js";

// The colours of style.py.
export const [BLUE, ORANGE, GREEN, RED, SKY, GREY] = ["#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#777"];
export const PALE = "#f2f2f2";
const HAS_KEYS = !matchMedia("(pointer: coarse)").matches;
export const KEYS_ADVICE = HAS_KEYS ? "Tab or a click chooses a point, and the arrow keys move it finely." : "";
const WIDTH = 900; // px; a notebook's width on a laptop, with the file browser open
const NARROW = 340; // px; a phone's width, at which the panels are rearranged so that labels keep their size
const ROOMY = 600; // px; the least width that shows the wide arrangement
const OPAQUE = 0xff << 24; // the alpha of a packed colour
const [GRIP, FINGER_GRIP] = [16, 26]; // px from a handle within which it can be picked up
const LONG_STRIDE = 10; // times as far, with Shift held
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

function element(parent, tag, properties = {}, style = "") {
  const child = Object.assign(document.createElement(tag), properties);
  child.style.cssText = style;
  return parent.appendChild(child);
}

/** A picture sent from Python, as a canvas and as one 32-bit number for each pixel. */
export async function loadPicture(url) {
  const image = Object.assign(new Image(), { src: url });
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
  const context = canvas.getContext("2d");
  context.drawImage(image, 0, 0);
  const pixels = new Uint32Array(context.getImageData(0, 0, image.width, image.height).data.buffer);
  return { canvas, pixels, width: image.width, height: image.height };
}

/** A rectangle of the canvas that shows a window [left, top, width] of some plane, undistorted. */
class Panel {
  constructor(context, places, view) {
    Object.assign(this, { context, places, view });
  }

  /** Take the place for the "wide" or the "narrow" arrangement, and forget what was drawn for the other. */
  arrange(arrangement) {
    const [x, y, width, height] = this.places[arrangement];
    const [left, top, span] = this.view ?? [0, 0, width];
    Object.assign(this, { x, y, width, height, left, top, scale: width / span, shrunk: null, sheet: null });
  }

  toCanvas([x, y]) {
    return [this.x + (x - this.left) * this.scale, this.y + (y - this.top) * this.scale];
  }

  fromCanvas([x, y]) {
    return [this.left + (x - this.x) / this.scale, this.top + (y - this.y) / this.scale];
  }

  /** The nearest point that is in view, `margin` canvas pixels from the panel's sides. */
  inside(point, margin = 0) {
    const [x, y] = this.toCanvas(point);
    return this.fromCanvas([
      clamp(x, this.x + margin, this.x + this.width - margin),
      clamp(y, this.y + margin, this.y + this.height - margin),
    ]);
  }

  shows(point, margin = 0) {
    return distance(this.inside(point, margin), point) < 1e-6;
  }

  /** Title the panel and clear it, then run `paint` with all drawing clipped to it. */
  draw(title, paint, background = PALE) {
    const context = this.context;
    Object.assign(context, { fillStyle: "black", font: "14px sans-serif", textAlign: "center" });
    context.fillText(title, this.x + this.width / 2, this.y - 7, this.width);
    context.save();
    context.beginPath();
    context.rect(this.x, this.y, this.width, this.height);
    context.clip();
    context.fillStyle = background;
    context.fill();
    paint(this);
    context.restore();
  }

  /** The panel's one image, whose pixel centres are the whole numbers of the plane. It is shrunk only once. */
  image(canvas) {
    const size = [canvas.width * this.scale, canvas.height * this.scale];
    if (!this.shrunk) {
      const [width, height] = size.map((side) => Math.round(side * this.context.getTransform().a));
      this.shrunk = Object.assign(document.createElement("canvas"), { width, height });
      const context = Object.assign(this.shrunk.getContext("2d"), { imageSmoothingQuality: "high" });
      context.drawImage(canvas, 0, 0, width, height);
    }
    this.context.drawImage(this.shrunk, ...this.toCanvas([-0.5, -0.5]), ...size);
  }

  path(points, colour, width = 1.5, dash = []) {
    const context = this.context;
    context.beginPath();
    for (const point of points) context.lineTo(...this.toCanvas(point));
    Object.assign(context, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
    context.setLineDash(dash);
    context.stroke();
    context.setLineDash([]);
  }

  /** The line [a, b, c], right across the panel. */
  line([a, b, c], ...style) {
    const [right, bottom] = this.fromCanvas([this.x + this.width, this.y + this.height]);
    const level = Math.abs(b) > Math.abs(a);
    const ends = level
      ? [this.left, right].map((x) => [x, -(a * x + c) / b])
      : [this.top, bottom].map((y) => [-(b * y + c) / a, y]);
    this.path(ends, ...style);
  }

  disc(point, radius, fill, stroke = "black", width = 1) {
    const context = this.context;
    context.beginPath();
    context.arc(...this.toCanvas(point), radius, 0, 2 * Math.PI);
    Object.assign(context, { fillStyle: fill, strokeStyle: stroke, lineWidth: width });
    context.fill();
    context.stroke();
  }

  label(text, point, [dx, dy] = [9, -9], colour = "black", textAlign = "left") {
    const context = this.context;
    const [x, y] = this.toCanvas(point);
    Object.assign(context, { font: "14px sans-serif", textAlign, lineJoin: "round" });
    Object.assign(context, { fillStyle: colour, strokeStyle: "white", lineWidth: 3.5 });
    context.strokeText(text, x + dx, y + dy);
    context.fillText(text, x + dx, y + dy);
  }

  /** A few words in the panel's middle, in place of a picture. */
  notice(text) {
    this.label(text, this.fromCanvas([this.x + this.width / 2, this.y + this.height / 2]), [0, 5], RED, "center");
  }

  /** A point that can be dragged. If it is out of view, its handle waits at the panel's side. */
  handle(point, name = "") {
    const place = this.inside(point);
    this.disc(place, 10, "#E69F0060", ORANGE, 2);
    this.disc(place, 1, "black");
    this.label(name, place, [12, -8]);
  }

  /**
   * Paint pieces of a picture through homographies, backward and bilinearly, as notebook 08 does.
   * A piece takes the quadrilateral `from` of the picture to the quadrilateral `to` of this panel's plane.
   */
  warp(picture, pieces) {
    this.sheet ??= Object.assign(document.createElement("canvas"), { width: this.width, height: this.height });
    const image = new ImageData(this.width, this.height);
    for (const { from, to, light = 1, blank = false } of pieces) {
      const corners = to.map((corner) => minus(this.toCanvas(corner), [this.x + 0.5, this.y + 0.5]));
      paintPiece(image, corners, blank ? null : picture, from, light);
    }
    this.sheet.getContext("2d").putImageData(image, 0, 0);
    this.context.drawImage(this.sheet, this.x, this.y);
  }
}

function paintPiece(image, corners, picture, from, light) {
  const toSquare = inverse(squareToQuad(corners));
  const [[ux, uy, u1], [vx, vy, v1], [wx, wy, w1]] = toSquare;
  const [[a, b, c], [d, e, f], [g, h, i]] = product(squareToQuad(from), toSquare);
  const span = (axis, size) => {
    const values = corners.map((corner) => corner[axis]);
    return [Math.max(0, Math.floor(Math.min(...values))), Math.min(size - 1, Math.ceil(Math.max(...values)))];
  };
  const { width, height } = image; // read once: these are slow properties
  const [[left, right], [top, bottom]] = [span(0, width), span(1, height)];
  const target = new Uint32Array(image.data.buffer);
  const shade = Math.round(256 * (1 - light));
  for (let y = top; y <= bottom; y++) {
    for (let x = left; x <= right; x++) {
      const w = wx * x + wy * y + w1;
      const u = (ux * x + uy * y + u1) / w;
      const v = (vx * x + vy * y + v1) / w;
      if (!(u >= 0 && u <= 1 && v >= 0 && v <= 1)) continue;
      const depth = g * x + h * y + i;
      const colour = picture ? bilinear(picture, (a * x + b * y + c) / depth, (d * x + e * y + f) / depth) : -1;
      target[y * width + x] = blend(colour, 0, shade) | OPAQUE;
    }
  }
}

function bilinear({ pixels, width, height }, x, y) {
  x = clamp(x, 0, width - 1.001);
  y = clamp(y, 0, height - 1.001);
  const at = (y | 0) * width + (x | 0);
  const [dx, dy] = [(256 * x) & 255, (256 * y) & 255];
  return blend(blend(pixels[at], pixels[at + 1], dx), blend(pixels[at + width], pixels[at + width + 1], dx), dy);
}

/** Two packed colours mixed by `share` / 256. Red and blue lie far enough apart to share one multiplication. */
function blend(first, second, share) {
  const redBlue = Math.imul(first & 0xff00ff, 256 - share) + Math.imul(second & 0xff00ff, share);
  const green = (first & 0x00ff00) * (256 - share) + (second & 0x00ff00) * share;
  return ((redBlue >>> 8) & 0xff00ff) | ((green >>> 8) & 0x00ff00);
}

/** A canvas with controls above it and a line of text below. It repaints at most once a frame. */
export class Stage {
  constructor({ model, el }, name, wideHeight, narrowHeight) {
    this.model = model;
    this.sizes = { wide: [WIDTH, wideHeight], narrow: [NARROW, narrowHeight] };
    this.panels = [];
    const style = "padding:4px;background:white;color:black;font:14px sans-serif";
    this.root = element(el, "div", { className: `unfolder-canvas ${name}` }, style);
    this.controls = element(this.root, "div", {}, "display:flex;flex-wrap:wrap;gap:4px 18px;align-items:center");
    const look = "width:100%;display:block;touch-action:pan-y pinch-zoom"; // a finger that holds no handle scrolls
    this.canvas = element(this.root, "canvas", { tabIndex: 0 }, look);
    this.canvas.setAttribute("aria-label", name);
    this.caption = element(this.root, "div", { role: "status" }, "min-height:20px");
    this.context = this.canvas.getContext("2d", { alpha: false });
    this.fit(el.clientWidth || window.innerWidth); // JupyterLab draws before `el` has a width
    const refit = () => el.clientWidth && this.fit(el.clientWidth);
    new ResizeObserver(() => requestAnimationFrame(refit)).observe(el);
  }

  /** Choose the arrangement for this many pixels of room, which changes when a phone is turned. */
  fit(room) {
    const arrangement = room < ROOMY ? "narrow" : "wide";
    if (arrangement === this.arrangement) return;
    this.arrangement = arrangement;
    [this.width, this.height] = this.sizes[arrangement];
    this.root.style.maxWidth = `${room < ROOMY ? 1.3 * NARROW : WIDTH}px`;
    const density = Math.min(window.devicePixelRatio, 2);
    Object.assign(this.canvas, { width: this.width * density, height: this.height * density });
    this.context.scale(density, density);
    for (const panel of this.panels) panel.arrange(arrangement);
    this.repaint?.();
  }

  /** A panel at one of two places [x, y, width, height], which shows `view` of its plane. */
  panel(wide, narrow, view) {
    const panel = new Panel(this.context, { wide, narrow }, view);
    panel.arrange(this.arrangement);
    this.panels.push(panel);
    return panel;
  }

  /** Call `paint` now, and whenever one of the named inputs changes. What it returns is sent to Python. */
  run(inputs, paint) {
    let waiting = false;
    const frame = () => {
      waiting = false;
      this.context.fillStyle = "white";
      this.context.fillRect(0, 0, this.width, this.height);
      const { caption, ...outputs } = paint();
      this.ringChosen?.();
      this.caption.textContent = caption;
      for (const [name, value] of Object.entries(outputs)) this.model.set(name, value);
      this.model.save_changes();
      this.canvas.dataset.frames = Number(this.canvas.dataset.frames ?? 0) + 1;
    };
    this.repaint = () => {
      if (!waiting) requestAnimationFrame(frame);
      waiting = true;
    };
    for (const name of inputs) this.model.on(`change:${name}`, this.repaint);
    frame();
  }

  slider(name, text, min, max, unit) {
    const label = element(this.controls, "label", { textContent: text }, "display:flex;gap:5px;align-items:center");
    const input = element(label, "input", { type: "range", min, max }, "width:105px");
    const readout = element(label, "span", {}, "min-width:34px");
    const show = () => {
      input.value = this.model.get(name);
      readout.textContent = Math.round(this.model.get(name)) + unit;
    };
    input.oninput = () => this.model.set(name, Number(input.value));
    this.model.on(`change:${name}`, show);
    show();
  }

  button(textContent, onclick) {
    const className = "jupyter-widgets jupyter-button widget-button";
    element(this.controls, "button", { textContent, onclick, className }, "width:auto");
  }

  /** Where an event happened, in the canvas's own pixels, however it is scaled on screen. */
  pointer(event) {
    const box = this.canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top].map((value) => (value * this.width) / box.width);
  }

  /**
   * Let a mouse or a finger drag points of a panel. Tab chooses one, and the arrow keys move it by `stride`.
   * `points()` lists them. `move(index, point, pointer)` is told where one should go, and the pointer's type if it is dragged.
   */
  draggable(panel, points, move, stride) {
    let chosen = 0;
    const handleOf = (point) => panel.toCanvas(panel.inside(point));
    let grip = null; // from the handle to the pointer, so that picking it up does not move it
    const under = (event) => {
      const gaps = points().map((point) => distance(handleOf(point), this.pointer(event)));
      const reach = event.pointerType === "touch" ? FINGER_GRIP : GRIP;
      return Math.min(...gaps) < reach ? gaps.indexOf(Math.min(...gaps)) : -1;
    };
    this.canvas.addEventListener("pointerdown", (event) => {
      this.pickedUp = under(event) >= 0;
      if (!this.pickedUp) return;
      chosen = under(event);
      grip = minus(this.pointer(event), handleOf(points()[chosen]));
      this.canvas.setPointerCapture(event.pointerId);
    });
    this.canvas.addEventListener("pointermove", (event) => {
      if (grip) move(chosen, panel.inside(panel.fromCanvas(minus(this.pointer(event), grip))), event.pointerType);
      this.canvas.style.cursor = grip ? "grabbing" : under(event) < 0 ? "" : "grab";
    });
    this.canvas.addEventListener("touchstart", (event) => grip && event.preventDefault(), { passive: false });
    this.canvas.addEventListener("lostpointercapture", () => (grip = null));
    this.canvas.addEventListener("keydown", (event) => {
      chosen = Math.min(chosen, points().length - 1);
      const next = chosen + (event.shiftKey ? -1 : 1);
      if (event.key === "Tab" && points()[next]) chosen = next; // past the last point, Tab leaves the figure
      else if (event.key in ARROWS) {
        const step = (stride ?? 0.25 / panel.scale) * (event.shiftKey ? LONG_STRIDE : 1);
        move(chosen, panel.inside(points()[chosen].map((value, axis) => value + step * ARROWS[event.key][axis])));
      } else return;
      event.preventDefault();
      event.stopPropagation(); // or JupyterLab would select another cell
      this.repaint();
    });
    for (const name of ["focus", "blur"]) this.canvas.addEventListener(name, () => this.repaint());
    this.ringChosen = () => {
      if (!this.canvas.matches(":focus-visible") || !points()[chosen]) return;
      panel.disc(panel.inside(points()[chosen]), 14, "transparent", BLUE, 2.5);
    };
  }

  /** Make the points in one of the model's lists draggable. */
  dragList(panel, name, moved = () => {}) {
    const points = () => this.model.get(name);
    this.draggable(panel, points, (index, point) => {
      moved();
      this.model.set(name, points().with(index, point));
    });
  }

  /** Carry a list of the model's points smoothly to new places. */
  glide(name, target, milliseconds = 700) {
    const [start, began] = [this.model.get(name), performance.now()];
    const own = (this.gliding = {}); // a later glide takes over
    const step = () => {
      if (this.gliding !== own) return;
      const time = Math.min((performance.now() - began) / milliseconds, 1);
      const left = 1 - time * time * (3 - 2 * time);
      this.model.set(name, target.map((end, i) => end.map((value, axis) => value + left * (start[i][axis] - value))));
      if (time < 1) requestAnimationFrame(step);
    };
    step();
  }
}
