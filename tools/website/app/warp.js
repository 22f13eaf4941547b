// The paper's step T, as `PageMap.render` takes it. In the browser's NumPy it would take longer than all the rest.

/**
 * The RGBA page of this size, after some quarter `turns` clockwise.
 * The two `homographies` take (u, v) in its top and its bottom half to the photo.
 */
export function warped(photo, { width, height, homographies, turns }) {
  const data = new Uint8ClampedArray(4 * width * height).fill(255);
  for (let row = 0; row < height; row++) {
    const v = (row + 0.5) / height;
    // Where this row starts on the turned page, and how far apart its pixels lie there.
    const [first, step] = [
      [row * width, 1],
      [height - 1 - row, height],
      [(height - row) * width - 1, -1],
      [(width - 1) * height + row, -height],
    ][turns];
    warpRow(photo, homographies[v < 0.5 ? 0 : 1], v, width, data, first, step);
  }
  return turns % 2 ? { width: height, height: width, data } : { width, height, data };
}

/** Fill one row of the page with bilinear samples. Outside the photo, its nearest pixel counts. */
function warpRow({ width, height, planes }, [[a, b, c], [d, e, f], [g, h, i]], v, columns, page, first, step) {
  for (let column = 0; column < columns; column++) {
    const u = (column + 0.5) / columns;
    const w = g * u + h * v + i;
    const x = Math.min(Math.max((a * u + b * v + c) / w, 0), width - 1);
    const y = Math.min(Math.max((d * u + e * v + f) / w, 0), height - 1);
    const left = Math.min(x | 0, width - 2); // | 0 rounds down
    const top = Math.min(y | 0, height - 2);
    const across = x - left;
    const down = y - top;
    const above = top * width + left;
    const below = above + width;
    for (let colour = 0; colour < 3; colour++) {
      const plane = planes[colour];
      const upper = plane[above] + across * (plane[above + 1] - plane[above]);
      const lower = plane[below] + across * (plane[below + 1] - plane[below]);
      page[4 * (first + column * step) + colour] = upper + down * (lower - upper);
    }
  }
}
