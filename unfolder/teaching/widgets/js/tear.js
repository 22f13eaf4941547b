// Tear: a hexangle to drag, where its outer sides meet the crease, and the page along that crease.

import { BOTTOM, HORIZONTALS, TOP, cartesian, cross, distance, dot, isConvex, join, mix } from "./geometry.js";
import { operatorV, pick, widestTear } from "./geometry.js";
import { BLUE, GREEN, KEYS_ADVICE, ORANGE, RED, Stage, loadPicture } from "./stage.js";

const [PAGE_WIDTH, PAGE_HEIGHT] = [210, 297]; // mm
const FLAT = [[0, 0], [1, 0], [1, 0.5], [1, 1], [0, 1], [0, 0.5]].map(([u, v]) => [u * PAGE_WIDTH, v * PAGE_HEIGHT]);
const SIDE_COLOURS = [BLUE, "black", ORANGE];
const WHOLE = 0.05; // mm; a smaller tear cannot be seen
// One pixel of a drag changes the tear by more than WHOLE, so a vertex snaps to where the tear closes.
const SNAP = { mouse: 1, pen: 1, touch: 2.5 }; // px on the canvas

/** The nearest place for one vertex at which the tear closes: where its side runs through the other two's crossing. */
function closingPlace(vertices, index) {
  const own = HORIZONTALS.find((side) => side.includes(index));
  const others = HORIZONTALS.filter((side) => side !== own).map((side) => join(...pick(vertices, side)));
  const [a, b, c] = cross(cross(...others), [...vertices[own.find((end) => end !== index)], 1]);
  const [x, y] = vertices[index];
  const miss = dot([a, b, c], [x, y, 1]) / (a * a + b * b);
  return [x - miss * a, y - miss * b];
}

/** Mark a homogeneous point of the crease's line. If it is out of view, point to it from the panel's side. */
function pointOut(panel, vertices, point, name, colour, rise) {
  const place = cartesian(point);
  if (panel.shows(place, 6)) {
    panel.disc(place, 5, colour);
    return panel.label(name, panel.inside(place, 14), [0, rise], colour, "center");
  }
  const middle = mix(vertices[5], vertices[2], 0.5);
  const lengths = distance(place, middle) / distance(vertices[5], vertices[2]);
  const leftward = !(place[0] > middle[0]);
  let share = 0; // walk along the crease's line to the panel's side
  const along = () => mix(middle, vertices[leftward ? 5 : 2], share);
  while (share < 200 && panel.shows(along(), 8)) share += 0.05;
  const far = lengths < 1000 ? `${lengths.toFixed(1)} creases away` : "at infinity";
  const text = leftward ? `◀ ${name}, ${far}` : `${name}, ${far} ▶`;
  panel.label(text, panel.inside(along(), 26), [leftward ? -22 : 22, rise], colour, leftward ? "left" : "right");
}

async function show(widget) {
  const { model } = widget;
  const picture = await loadPicture(model.get("photo"));
  const { width, height } = picture;
  const stage = new Stage(widget, "tear", 450, 650);
  const photo = stage.panel([0, 24, 315, 420], [42, 24, 255, 340], [-0.5, -0.5, Math.max(width, 0.75 * height)]);
  const wide = stage.panel([330, 24, 570, 190], [0, 534, 340, 114], [width - 3.6 * height, -0.1 * height, 3.9 * height]);
  const strip = stage.panel([330, 244, 570, 200], [0, 390, 340, 119], [50, PAGE_HEIGHT / 2 - 19.3, 110]);
  const usable = (vertices) => [TOP, BOTTOM].every((half) => isConvex(pick(vertices, half)));
  const start = model.get("vertices");
  let before = null; // where the vertices were until V moved them

  stage.draggable(photo, () => model.get("vertices"), (index, point, pointer) => {
    before = stage.gliding = null;
    const closing = closingPlace(model.get("vertices").with(index, point), index);
    const snaps = distance(closing, point) * photo.scale < (SNAP[pointer] ?? 0);
    model.set("vertices", model.get("vertices").with(index, snaps ? closing : point));
  });
  stage.button("Apply V", () => {
    if (!usable(model.get("vertices"))) return;
    before = model.get("vertices");
    stage.glide("vertices", operatorV(before));
  });
  stage.button("Start again", () => {
    before = null;
    stage.glide("vertices", start, 300);
  });

  stage.run(["vertices"], () => {
    const vertices = model.get("vertices");
    const tear = usable(vertices) ? PAGE_WIDTH * widestTear(vertices) : null;
    const whole = tear !== null && tear < WHOLE;
    const lines = HORIZONTALS.map((side) => join(...pick(vertices, side)));
    photo.draw("The photo: drag a vertex", () => {
      photo.image(picture.canvas);
      if (before) photo.path(pick(before, [5, 0, 1, 2, 3, 4, 5, 2]), RED, 1.2, [4, 3]);
      for (const side of [[0, 5, 4], [1, 2, 3]]) photo.path(pick(vertices, side), "white", 1);
      HORIZONTALS.forEach((side, i) => photo.path(pick(vertices, side), SIDE_COLOURS[i], 2));
      vertices.forEach((vertex, number) => photo.handle(vertex, number));
      before?.forEach((vertex) => photo.disc(vertex, 2.5, RED, RED));
    });
    wide.draw("Top, crease and bottom, carried on", () => {
      wide.image(picture.canvas);
      lines.forEach((line, i) => wide.line(line, SIDE_COLOURS[i]));
      if (whole) return pointOut(wide, vertices, cross(lines[0], lines[1]), "P₁ = P₂", GREEN, -12);
      pointOut(wide, vertices, cross(lines[0], lines[1]), "P₁", BLUE, -12);
      pointOut(wide, vertices, cross(lines[2], lines[1]), "P₂", "#a86f00", 22);
    });
    const verdict = tear === null ? "" : whole ? ": whole" : `: torn by ${tear.toFixed(2)} mm`;
    strip.draw(`The page at the middle of its crease${verdict}`, () => {
      if (tear === null) return strip.notice("A half is dented. Drag the vertex back.");
      strip.warp(picture, [TOP, BOTTOM].map((half) => ({ from: pick(vertices, half), to: pick(FLAT, half) })));
    });
    const moves = before?.map((vertex, i) => Math.round(distance(vertex, vertices[i])));
    const caption = moves
      ? `V moved vertices 0 to 5 by ${moves.join(", ")} pixels, from the dashed red outline.`
      : KEYS_ADVICE;
    return { tear, caption };
  });
}

export default { render: show };
