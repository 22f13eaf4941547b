// CommonPoint: drag the point that three lines must share, over a map of what each choice costs.

import { HORIZONTALS, bestLine, commonPoint, dot, misfit, pick, transpose } from "./geometry.js";
import { BLUE, ORANGE, RED, Stage } from "./stage.js";

const CELL = 3; // px on screen that share one value of the map

/** The misfit everywhere in a panel, in bands: each is twice as costly as the lighter one inside it. */
function costMap(panel, vertices, least) {
  const [width, height] = [panel.width / CELL, panel.height / CELL];
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const image = new ImageData(width, height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const point = panel.fromCanvas([panel.x + CELL * (x + 0.5), panel.y + CELL * (y + 0.5)]);
      const band = Math.min(Math.floor(Math.log2(misfit(vertices, point) / least)), 9);
      image.data.set([255 - 17 * band, 255 - 11 * band, 255 - 9 * band, 255], 4 * (y * width + x));
    }
  }
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

/** The hexangle, its three best lines through a point, and each vertex's gap from its line. */
function drawGaps(panel, vertices, point) {
  panel.path(pick(vertices, [5, 0, 1, 2, 3, 4, 5, 2]), "black", 1);
  HORIZONTALS.forEach((side, i) => {
    const line = bestLine(point, pick(vertices, side));
    panel.line(line, [BLUE, "black", ORANGE][i]);
    for (const [x, y] of pick(vertices, side)) {
      const miss = dot(line, [x, y, 1]);
      panel.path([[x, y], [x - miss * line[0], y - miss * line[1]]], RED, 4);
      panel.disc([x, y], 2.5, "white");
    }
  });
}

function show(widget) {
  const { model } = widget;
  const vertices = model.get("vertices");
  const stage = new Stage(widget, "common-point", 390, 450);
  const [left, top, span] = model.get("window");
  const plane = stage.panel([0, 24, 900, 360], [0, 24, 339, 150], [left, top, span]);
  const [xs, ys] = transpose(vertices);
  const side = 1.4 * (Math.max(...ys) - Math.min(...ys));
  const [x, y] = [xs, ys].map((values) => (Math.min(...values) + Math.max(...values) - side) / 2);
  const closeUp = stage.panel([0, 0, 1, 1], [48, 202, 244, 244], [x, y, side]); // only a phone needs it
  const best = commonPoint(vertices);
  const least = misfit(vertices, best);
  const maps = {}; // by arrangement
  stage.dragList(plane, "points", () => (stage.gliding = null));
  stage.button("Go to the best point", () => stage.glide("points", [best]));

  stage.run(["points"], () => {
    const [point] = model.get("points");
    const cost = misfit(vertices, point);
    plane.draw("Drag P. On lighter ground, the misfit is smaller", () => {
      const map = (maps[stage.arrangement] ??= costMap(plane, vertices, Math.max(least, 1)));
      plane.context.drawImage(map, plane.x, plane.y, plane.width, plane.height);
      drawGaps(plane, vertices, point);
      plane.handle(point, "P");
    });
    if (stage.arrangement === "narrow") closeUp.draw("Close up", () => drawGaps(closeUp, vertices, point));
    const verdict = cost < 1.001 * least ? "No point does better." : `The best point has ${Math.round(least)}.`;
    return { misfit: cost, caption: `Misfit: the squares of the six red gaps add up to ${Math.round(cost)} px². ${verdict}` };
  });
}

export default { render: show };
