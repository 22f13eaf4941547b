// LiveWarp: four corners to drag on a photo, the page that they make, and the matrix that does it.

import { SQUARE, cartesian, isConvex, squareToQuad, transform, transpose } from "./geometry.js";
import { BLUE, KEYS_ADVICE, ORANGE, Stage, loadPicture } from "./stage.js";

function drawGrid(panel, place) {
  for (const t of [0, 0.25, 0.5, 0.75, 1]) {
    const width = t % 1 ? 0.8 : 2;
    panel.path([place([0, t]), place([1, t])], BLUE, width);
    panel.path([place([t, 0]), place([t, 1])], ORANGE, width);
  }
}

function drawMatrix(panel, H) {
  const columns = transpose(H);
  columns.forEach((column, j) => {
    const colour = [BLUE, "#a86f00", "black"][j];
    column.forEach((entry, i) => panel.label(entry.toFixed(i < 2 ? 1 : 3), [84 + 72 * j, 40 + 26 * i], [0, 0], colour, "right"));
    const pixel = cartesian(column);
    const where = Math.hypot(...pixel) < 1e6 ? `(${pixel.map(Math.round).join(", ")})` : "at infinity";
    const meaning = ["the blue lines meet", "the orange lines meet", "corner 0 is"][j];
    panel.label(`Column ${j + 1}, divided by its last entry,`, [12, 165 + 82 * j], [0, 0], colour);
    panel.label(`is where ${meaning}:`, [12, 185 + 82 * j], [0, 0], colour);
    panel.label(where, [12, 205 + 82 * j], [0, 0], colour);
  });
  panel.path([[24, 20], [16, 20], [16, 102], [24, 102]], "black");
  panel.path([[232, 20], [240, 20], [240, 102], [232, 102]], "black");
}

async function show(widget) {
  const { model } = widget;
  const picture = await loadPicture(model.get("photo"));
  const stage = new Stage(widget, "live-warp", 440, 690);
  const span = Math.max(picture.width, (picture.height * 308) / 410);
  const photo = stage.panel([0, 24, 308, 410], [0, 24, 186, 248], [-0.5, -0.5, span]);
  const page = stage.panel([324, 24, 290, 410], [192, 24, 148, 209]);
  const matrix = stage.panel([630, 24, 270, 410], [35, 300, 270, 386]);
  const onPage = ([u, v]) => [u * page.width, v * page.height];
  stage.dragList(photo, "corners");

  stage.run(["corners"], () => {
    const corners = model.get("corners");
    const H = isConvex(corners) ? squareToQuad(corners) : null;
    photo.draw("The photo: drag the corners", () => {
      photo.image(picture.canvas);
      if (H) drawGrid(photo, (place) => transform(H, place));
      else photo.path([...corners, corners[0]], BLUE);
      corners.forEach((corner, number) => photo.handle(corner, number));
    });
    page.draw("The page that they make", () => {
      if (!H) return page.notice("No camera sees this.");
      page.warp(picture, [{ from: corners, to: SQUARE.map(onPage) }]);
      drawGrid(page, onPage);
    });
    matrix.draw("H, from the page to the photo", () => H && drawMatrix(matrix, H), "white");
    const advice = H ? KEYS_ADVICE : "Keep the corners clockwise, with no dent.";
    return { H, caption: advice };
  });
}

export default { render: show };
