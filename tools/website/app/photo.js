// The photo page: search a photo with the paper's method, let the reader move the vertices, and offer the page.
/* global standInModel */

import pointEditor from "../../../unfolder/teaching/widgets/js/editor.js";
import { make, say, siteUrl } from "./dom.js";
import { offerOwn } from "./own.js";
import { drawn, forPython, fromPython, readPhoto, showPage, shrunk } from "./pictures.js";
import { Python } from "./python.js";
import { stageFigures } from "./stages.js";

const [FULL, PREVIEW] = [10, 2]; // px per mm of the page: the paper's, and while a vertex moves
const PAUSE = 500; // ms without a move, after which the full page is made
const BACKDROP_SIDE = 1200; // px, enough for the magnifier
const WHOLE = 0.05; // mm; a smaller tear cannot be seen

const python = new Python();
const part = (id) => document.getElementById(id);
const sides = () => part("paper").value.split(" ").map(Number);

let photo = null; // a canvas
let editor = null; // the model of the six vertices
let tellOwn = null;
let version = 0; // counts changes, so that a late answer to an earlier one is dropped
let previewing = false;

function fail(error) {
  say(part("status"), "wrong", error.message);
}

async function open(file) {
  const own = ++version;
  part("result").hidden = true;
  say(part("status"), "busy", "Reading the photo…");
  const read = await readPhoto(file);
  if (own !== version) return;
  photo = read;
  part("save").download = `${file.name.replace(/\.[^.]*$/, "")}-page.jpg`;
  await search();
}

async function openSample(name) {
  part("photo").scrollIntoView();
  const response = await fetch(siteUrl(`samples/${name}.jpg`));
  await open(new File([await response.blob()], "sample.jpg"));
}

async function search() {
  const own = ++version;
  part("result").inert = true;
  const parameters = { picture: forPython(photo), sides: sides() };
  const found = await python.call("photo.search", parameters, part("status"), "Looking for the sheet…");
  if (own !== version) return;
  tellOwn(photo);
  showVertices(found.vertices);
  part("stages").replaceChildren(...stageFigures(found));
  for (const id of ["page-figure", "crease-figure"]) part(id).hidden = true;
  part("tear").textContent = "";
  offerPage(null);
  Object.assign(part("by-hand"), { hidden: !found.reason, disabled: false });
  Object.assign(part("result"), { hidden: false, inert: false });
  if (found.reason) {
    const advice = "You can place the six vertices by hand: drag 0 to the page's top left, and go on clockwise. 2 and 5 are the ends of the crease.";
    say(part("status"), "wrong", make("p", {}, make("b", {}, "Refused. "), found.reason), make("p", {}, advice));
  } else {
    say(part("status"), "busy", "Found the sheet. Making the page…");
    if (await flatten(FULL)) say(part("status"), "right", make("b", {}, "Accepted. "), "The method found the six vertices.");
  }
}

function showVertices(value) {
  const url = shrunk(photo, BACKDROP_SIDE).toDataURL("image/jpeg", 0.85);
  const backdrop = { url, size: [photo.width, photo.height], quads: [[0, 1, 2, 5], [5, 2, 3, 4]], names: [..."012345"] };
  editor = standInModel({ backdrop, value, held: false });
  part("vertices").replaceChildren();
  pointEditor.render({ model: editor, el: part("vertices") });
  editor.on("change:value", byHand);
  editor.on("change:held", () => editor.get("held") || makeFullPageSoon());
}

/** Make and show the page. Resolves to whether it is still the one that is wanted. */
async function flatten(perMm) {
  const own = version;
  const parameters = { vertices: editor.get("value"), use_v: part("use-v").checked, sides: sides(), per_mm: perMm, photo_height: photo.height };
  const made = await python.call("photo.flatten", parameters);
  if (part("result").inert || (perMm === FULL && own !== version)) return false;
  part("crease-figure").hidden = false;
  part("page-figure").hidden = part("crease").hidden = Boolean(made.fault);
  part("tear").textContent = made.fault ?? describe(made, parameters.use_v);
  if (made.fault) return false;
  fromPython(made.crease, part("crease"));
  const address = await showPage(part("page"), made.page);
  if (perMm === FULL && own === version) offerPage(address);
  return own === version;
}

function describe({ tear, moved, forced }, usesV) {
  if (!usesV) return tear < WHOLE ? "Without V, the tear is too small to see." : `Without V, the page is torn by ${tear.toFixed(2)} mm.`;
  const warning = forced ? " That is more than the method allows, so look at the vertices again." : "";
  return `The page is whole. V moved no vertex by more than ${Math.ceil(moved)} px.${warning}`;
}

function offerPage(address) {
  part("save").ariaDisabled = !address;
  if (address) part("save").href = address;
  else part("save").removeAttribute("href");
}

/** Nothing above the photo may change its size here, or the photo would move under the hand. */
function byHand() {
  part("by-hand").disabled = true;
  changed().catch(fail);
}

/** Follow a change with small pages, as fast as Python makes them. */
async function changed() {
  version++;
  offerPage(null);
  if (previewing) return;
  previewing = true;
  try {
    for (let shown = null; shown !== version && !part("result").inert; ) {
      shown = version;
      await flatten(PREVIEW);
    }
  } finally {
    previewing = false;
  }
  makeFullPageSoon();
}

function makeFullPageSoon() {
  const own = version;
  setTimeout(() => {
    if (own === version && !editor.get("held") && !previewing && !part("save").href) flatten(FULL).catch(fail);
  }, PAUSE);
}

export function start() {
  tellOwn = offerOwn(part("own"));
  for (const [button, input] of [["take", "camera"], ["choose", "file"]].map((ids) => ids.map(part))) {
    button.onclick = () => input.click();
    input.onchange = () => {
      if (input.files.length) open(input.files[0]).catch(fail);
      input.value = ""; // so that the same file can be chosen again
    };
  }
  for (const button of document.querySelectorAll("[data-sample]")) {
    button.onclick = () => openSample(button.dataset.sample).catch(fail);
  }
  part("turn").onclick = () => {
    photo = drawn(photo, 1, 1);
    search().catch(fail);
  };
  part("again").onclick = () => search().catch(fail);
  part("by-hand").onclick = byHand;
  part("use-v").onchange = part("paper").onchange = () => !part("crease-figure").hidden && changed().catch(fail);
  document.querySelector(".needs-script").hidden = false;
}
