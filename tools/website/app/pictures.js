// Between files and Python. A photo goes there as { width, height, planes }, with a plane of bytes for each colour,
// and a picture comes back as { width, height, data }, in RGBA. A phone allows a tab little memory, so no canvas
// holds the whole photo, and each is emptied after use.

import { make } from "./dom.js";

const MOST_PIXELS = 12.6e6; // more would add nothing to a page of 6 million
const SHORTEST_SIDE = 240; // px, which is the working image's
const WIDEST = 3; // long side over short
const BACKDROP_SIDE = 1200; // px, enough for the magnifier
const SHOWN_SIDE = 1400; // px along the page that is shown; the one that is saved is larger
const STRIP = 128; // rows that go to or from a canvas at a time

const contextOf = (canvas) => canvas.getContext("2d", { willReadFrequently: true });
const free = (bytes) => bytes.buffer.transfer?.(0); // at once, and not when the garbage is next collected
const empty = (canvas) => Object.assign(canvas, { width: 0, height: 0 });

/** The width and the height of a picture at some `scale`, after some quarter `turns`. */
function sizeOf(source, scale, turns) {
  const sides = [source.width, source.height].map((side) => Math.round(scale * side));
  return turns % 2 ? sides.reverse() : sides;
}

/** Fill a canvas with such a picture, from its row `top` down. The turns are clockwise. */
function paint(canvas, source, scale, turns = 0, top = 0) {
  const context = contextOf(canvas);
  const [width, height] = sizeOf(source, scale, 0);
  const [turnedWidth, turnedHeight] = sizeOf(source, scale, turns);
  context.resetTransform();
  Object.assign(context, { fillStyle: "white", imageSmoothingQuality: scale < 1 ? "high" : "low" });
  context.fillRect(0, 0, canvas.width, canvas.height); // behind a transparent picture
  const [cos, sin] = [[1, 0], [0, 1], [-1, 0], [0, -1]][turns];
  context.setTransform(cos, sin, -sin, cos, turnedWidth / 2, turnedHeight / 2 - top);
  context.drawImage(source, -width / 2, -height / 2, width, height);
  return canvas;
}

function drawn(source, scale, turns = 0) {
  const [width, height] = sizeOf(source, scale, turns);
  return paint(make("canvas", { width, height }), source, scale, turns);
}

function planesOf(source, scale, turns) {
  const [width, height] = sizeOf(source, scale, turns);
  const planes = [0, 1, 2].map(() => new Uint8Array(width * height));
  const strip = make("canvas", { width, height: STRIP });
  for (let top = 0; top < height; top += STRIP) {
    const { data } = contextOf(paint(strip, source, scale, turns, top)).getImageData(0, 0, width, Math.min(STRIP, height - top));
    planes.forEach((plane, colour) => {
      for (let from = colour, to = top * width; from < data.length; from += 4) plane[to++] = data[from];
    });
    free(data);
  }
  empty(strip);
  return { width, height, planes };
}

async function asJpeg(canvas, quality) {
  const blob = await new Promise((resolve) => canvas.toBlob(resolve, "image/jpeg", quality));
  empty(canvas);
  return blob;
}

/**
 * A file as a `photo` for Python and as a small JPEG, its `backdrop`: upright by its EXIF tag, and then turned.
 * Throws an error that says why if it is of no use.
 */
export async function readPhoto(file, turns, shortSide = Infinity) {
  const image = make("img"); // in WebKit, an ImageBitmap would take twice the memory
  try {
    link(image, "src", file);
    if (!(await new Promise((resolve) => Object.assign(image, { onload: () => resolve(true), onerror: () => resolve(false) })))) {
      const advice = /\.hei[cf]$/i.test(file.name) ? "Few browsers read HEIC; save it as a JPEG." : "Choose a JPEG or a PNG.";
      throw new Error(`${file.name} is not a picture that this browser can read. ${advice}`);
    }
    const { width, height } = image;
    const size = `${file.name} has ${width} × ${height} pixels`;
    const shorter = Math.min(width, height);
    if (shorter < SHORTEST_SIDE) throw new Error(`${size}, which is too small to hold a page.`);
    if (Math.max(width, height) > WIDEST * shorter) throw new Error(`${size}, a narrow strip. Use an ordinary photo.`);
    const photo = planesOf(image, Math.min(1, shortSide / shorter, Math.sqrt(MOST_PIXELS / (width * height))), turns);
    return { photo, backdrop: await asJpeg(drawn(image, Math.min(1, BACKDROP_SIDE / shorter), turns), 0.85) };
  } finally {
    link(image, "src", null);
  }
}

export function fromPython({ width, height, data }, canvas = make("canvas")) {
  const context = contextOf(Object.assign(canvas, { width, height }));
  for (let top = 0; top < height; top += STRIP) {
    const rows = new Uint8ClampedArray(data.buffer, data.byteOffset + 4 * width * top, 4 * width * Math.min(STRIP, height - top));
    context.putImageData(new ImageData(rows, width), 0, top);
  }
  return canvas;
}

/** A page from Python as two JPEGs: one to be `shown`, and one to be `saved`. */
export async function asFiles(picture) {
  const canvas = fromPython(picture);
  free(picture.data);
  const scale = SHOWN_SIDE / Math.max(canvas.width, canvas.height);
  const shown = scale < 1 && (await asJpeg(drawn(canvas, scale), 0.92));
  const saved = await asJpeg(canvas, 0.92);
  return { shown: shown || saved, saved };
}

const linked = new WeakMap();

/** Make an element's `src` or `href` name this blob, or nothing. */
export function link(element, attribute, blob) {
  if (linked.get(element) === blob) return;
  linked.set(element, blob);
  URL.revokeObjectURL(element[attribute]);
  if (blob) element[attribute] = URL.createObjectURL(blob);
  else element.removeAttribute(attribute);
}
