// The photo page's one state, and the work that brings its results up to date. photo.js draws it.

import { asFiles, readPhoto } from "./pictures.js";
import { python } from "./python.js";

const [FULL, PREVIEW] = [10, 2]; // px per mm of the page: the paper's, and while a vertex moves
const PAUSE = 500; // ms without a move, after which the full page is made

const changes = new EventTarget();

const NO_PHOTO = {
  // What the reader chose.
  file: null,
  turns: 0, // of the photo: quarters, clockwise
  pageTurns: 0,
  useV: true,
  byHand: null, // six vertices, which then count in place of those found
  moving: false, // a vertex is held, or has only just moved
  // What came of it. Each result names the choices that it was made `from`.
  photo: null, // { backdrop, size }; its pixels are with Python
  found: null,
  made: null,
  error: "",
};
export const state = { ...NO_PHOTO, sides: [210, 297], loading: null };

const photoChoices = () => [state.file, state.turns];
const searchChoices = () => [...photoChoices(), state.sides];
const pageChoices = () => [...searchChoices(), vertices(), state.useV, state.pageTurns];
const isFrom = (result, choices) => Boolean(result?.from.every((choice, i) => choice === choices[i]));

/** Those from which a page is wanted, if any. */
const vertices = () => state.byHand ?? (state.found?.reason ? null : state.found?.vertices);

/** The first step whose result is out of date: "read", "search", "flatten", or null. */
export function nextStep() {
  if (!state.file || state.error) return null;
  if (!isFrom(state.photo, photoChoices())) return "read";
  if (!isFrom(state.found, searchChoices())) return "search";
  const isMade = isFrom(state.made, pageChoices()) && (state.made.isFull || state.moving);
  return vertices() && !isMade ? "flatten" : null;
}

let unsent = null; // the pixels of a photo that Python has yet to get

const STEPS = {
  async read() {
    const from = photoChoices();
    const { photo, backdrop } = await readPhoto(...from);
    unsent = photo;
    return { photo: { from, backdrop, size: [photo.width, photo.height] } };
  },
  async search() {
    const from = searchChoices();
    return { found: { from, ...(await call("photo.search", { sides: state.sides })) } };
  },
  async flatten() {
    const [from, isFull] = [pageChoices(), !state.moving];
    const { sides, useV, pageTurns } = state;
    const { page, ...rest } = await call("photo.flatten", { vertices: vertices(), use_v: useV, sides, per_mm: isFull ? FULL : PREVIEW, turns: pageTurns });
    return { made: { from, isFull, useV, ...rest, ...(page && (await asFiles(page))) } };
  },
};

function call(name, parameters) {
  const photo = unsent;
  unsent = null;
  return python.call(name, parameters, (loading) => update({ loading }), photo);
}

function update(values) {
  Object.assign(state, values);
  changes.dispatchEvent(new Event("change"));
}

let working = false;

async function work() {
  if (working) return;
  working = true;
  for (let step; (step = nextStep()); ) {
    const begun = { from: photoChoices() };
    // After a failure Python may have lost the photo, so it is read again.
    const result = await STEPS[step]().catch((error) => ({ photo: null, found: null, made: null, error: error.message }));
    if (isFrom(begun, photoChoices())) update(result);
  }
  working = false;
}

/** Change some of the reader's choices. Whatever is being worked out, the results end up those of the last ones. */
export function choose(choices) {
  update({ error: "", ...choices });
  work();
}

export const open = (file) => choose({ ...NO_PHOTO, file });

/** Vertices that were placed by hand stay on their spots of the sheet. */
export function turnPhoto() {
  const [, height] = state.photo.size;
  const byHand = state.byHand?.map(([x, y]) => [height - 1 - y, x]) ?? null;
  choose({ turns: (state.turns + 1) % 4, byHand, photo: null, found: null, made: null });
}

let pause = null;

export function moveVertices(byHand, held) {
  clearTimeout(pause);
  if (!held) pause = setTimeout(() => choose({ moving: false }), PAUSE);
  choose({ byHand, moving: true });
}

/** Call `listener` now, and after each change. */
export function watch(listener) {
  changes.addEventListener("change", listener);
  listener();
}
