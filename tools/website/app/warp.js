// The paper's step T, as `PageMap.render` takes it. In the browser's NumPy it would take longer than all the rest.

/** The RGBA page of this size. The two `homographies` take (u, v) in its top and its bottom half to the photo. */
export function warped(photo, { width, height, homographies }) {
  const data = new Uint8ClampedArray(4 * width * height).fill(255);
  for (let row = 0; row < height; row++) {
    const v = (row + 0.5) / height;
    warpRow(photo, homographies[v < 0.5 ? 0 : 1], v, data.subarray(4 * width * row, 4 * width * (row + 1)));
  }
  return { width, height, data };
}

/** Fill one row of the page with bilinear samples. Outside the photo, its nearest pixel counts. */
function warpRow({ width, height, data }, [[a, b, c], [d, e, f], [g, h, i]], v, row) {
  const columns = row.length / 4;
  for (let column = 0; column < columns; column++) {
    const u = (column + 0.5) / columns;
    const w = g * u + h * v + i;
    const x = Math.min(Math.max((a * u + b * v + c) / w, 0), width - 1);
    const y = Math.min(Math.max((d * u + e * v + f) / w, 0), height - 1);
    const left = Math.min(x | 0, width - 2); // | 0 rounds down
    const top = Math.min(y | 0, height - 2);
    const across = x - left;
    const down = y - top;
    for (let colour = 0; colour < 3; colour++) {
      const above = 4 * (top * width + left) + colour;
      const below = above + 4 * width;
      const upper = data[above] + across * (data[above + 4] - data[above]);
      const lower = data[below] + across * (data[below + 4] - data[below]);
      row[4 * column + colour] = upper + down * (lower - upper);
    }
  }
}
