// Between files, canvases, and the pictures that Python takes and gives: { width, height, data }.

import { make } from "./dom.js";

const MOST_PIXELS = 12.6e6; // more would add nothing to a page of 6 million, and iOS draws no canvas above 16.7 million
const SHORTEST_SIDE = 240; // px, which is the working image's
const WIDEST = 3; // long side over short

/** A picture as a canvas of `scale` times its size, after some quarter turns clockwise. */
export function drawn(source, scale, turns = 0) {
  const [width, height] = [source.width, source.height].map((side) => Math.round(scale * side));
  const canvas = make("canvas", turns % 2 ? { width: height, height: width } : { width, height });
  const context = canvas.getContext("2d", { willReadFrequently: true });
  Object.assign(context, { fillStyle: "white", imageSmoothingQuality: scale < 1 ? "high" : "low" });
  context.fillRect(0, 0, canvas.width, canvas.height); // behind a transparent picture
  context.translate(canvas.width / 2, canvas.height / 2);
  context.rotate((turns * Math.PI) / 2);
  context.drawImage(source, -width / 2, -height / 2, width, height);
  return canvas;
}

export const shrunk = (source, shortSide) => drawn(source, Math.min(1, shortSide / Math.min(source.width, source.height)));

/** A file as a canvas, upright by its EXIF tag. Throws an error that says why if it is of no use. */
export async function readPhoto(file) {
  const bitmap = await createImageBitmap(file).catch(() => {
    const advice = /\.hei[cf]$/i.test(file.name) ? "Few browsers read HEIC; save it as a JPEG." : "Choose a JPEG or a PNG.";
    throw new Error(`${file.name} is not a picture that this browser can read. ${advice}`);
  });
  const { width, height } = bitmap;
  try {
    const size = `${file.name} has ${width} × ${height} pixels`;
    if (Math.min(width, height) < SHORTEST_SIDE) throw new Error(`${size}, which is too small to hold a page.`);
    if (Math.max(width / height, height / width) > WIDEST) throw new Error(`${size}, a narrow strip. Use an ordinary photo.`);
    return drawn(bitmap, Math.min(1, Math.sqrt(MOST_PIXELS / (width * height))));
  } finally {
    bitmap.close();
  }
}

export function forPython(canvas) {
  const { width, height } = canvas;
  return { width, height, data: new Uint8Array(canvas.getContext("2d").getImageData(0, 0, width, height).data.buffer) };
}

export function fromPython({ width, height, data }, canvas = make("canvas")) {
  const image = new ImageData(new Uint8ClampedArray(data.buffer, data.byteOffset, data.length), width, height);
  Object.assign(canvas, { width, height }).getContext("2d", { willReadFrequently: true }).putImageData(image, 0, 0);
  return canvas;
}

/** Show a page from Python in an <img>, as a JPEG. Resolves to the address of that file. */
export async function showPage(image, picture) {
  const blob = await new Promise((resolve) => fromPython(picture).toBlob(resolve, "image/jpeg", 0.92));
  URL.revokeObjectURL(image.src);
  return (image.src = URL.createObjectURL(blob));
}
