// A picture of each stage of the paper's section 2, from what `browser.photo.search` found.

import { make, siteUrl } from "./dom.js";
import { fromPython } from "./pictures.js";

const [BLUE, ORANGE, RED] = ["#0072B2", "#E69F00", "#D55E00"];
const ZOOM = 2; // canvas pixels to one of the working image
const FAR = 2000; // px of the working image, which is past its sides

const hexangle = (vertices) => [5, 0, 1, 2, 3, 4, 5, 2].map((number) => vertices[number]);
const quadrilateral = (corners) => [...corners, corners[0]];
const line = ([a, b, c]) => [-FAR, FAR].map((along) => [-c * a + along * b, -c * b - along * a]);

/** The working image, made pale if there are `layers` of [colour, curves] to draw on it. */
function picture(image, layers, width) {
  const canvas = make("canvas", { width: ZOOM * image.width, height: ZOOM * image.height, role: "img" });
  const context = canvas.getContext("2d");
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
  context.fillStyle = layers.length ? "#ffffff99" : "transparent";
  context.fillRect(0, 0, canvas.width, canvas.height);
  for (const [strokeStyle, curves] of layers) {
    context.beginPath();
    for (const curve of curves) {
      curve.forEach(([x, y], i) => context[i ? "lineTo" : "moveTo"](ZOOM * (x + 0.5), ZOOM * (y + 0.5)));
    }
    Object.assign(context, { strokeStyle, lineWidth: width, lineJoin: "round" }).stroke();
  }
  return canvas;
}

export function stageFigures({ image, paths, lines, quads, hexangles, winner }) {
  const backdrop = fromPython(image);
  const inTwoColours = (pair, shape) => pair.map((items, i) => [i ? BLUE : ORANGE, items.map(shape)]);
  const shaped = (wanted) => hexangles.filter(([, plausible]) => plausible === wanted).map(([vertices]) => hexangle(vertices));
  const stages = [
    ["2.1 Print erased", "03_edges_and_lines", "A small copy, with thin strokes removed.", []],
    ["2.1 Edges", "03_edges_and_lines", `${paths.flat().length} path graphs.`, inTwoColours(paths, (path) => path)],
    ["2.1 Lines", "03b_the_hough_transform", `${lines.flat().length} peaks of the Hough transform.`, inTwoColours(lines, line)],
    ["2.1 Quadrilaterals", "03c_quadrilaterals", `${quads[0].length} for the top half, ${quads[1].length} for the bottom.`, inTwoColours(quads, quadrilateral)],
    ["2.2 Hexangles", "04_hexangles", `${hexangles.length} formed; red if of the wrong shape.`, [[RED, shaped(false)], [BLUE, shaped(true)]]],
    [
      "2.3, 2.4 The winner",
      "05_continuity",
      winner.length ? "Orange as found, blue after V." : "There is none.",
      [[ORANGE, winner.slice(0, 1).map(hexangle)], [BLUE, winner.slice(1).map(hexangle)]],
    ],
  ];
  return stages.map(([title, lesson, words, layers]) => {
    const canvas = Object.assign(picture(backdrop, layers, 2.5), { ariaLabel: `${title}, drawn on the photo. ${words}` });
    const link = make("a", { href: siteUrl(`notebooks/${lesson}.html`), target: "_blank" }, title);
    return make("figure", {}, canvas, make("figcaption", {}, link, words));
  });
}
