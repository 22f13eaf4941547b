// Small helpers for the page. Nothing here reads a string as HTML, so the reader's text stays text.

/** A new element with these properties and children. */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export const button = (text, onclick, kind = "") => make("button", { className: `button ${kind}`, onclick }, text);

/** The address of a file of the site. The bundled scripts lie one folder down. */
export const siteUrl = (path) => new URL(`../${path}`, import.meta.url).href;

/** A sentence as nodes, with its `names` set as code. */
export const withCode = (text) => text.split("`").map((part, i) => (i % 2 ? make("code", {}, part) : part));

/** Fill a box, and colour it by `state`: "right", "wrong", "blank" or "busy". */
export function say(box, state, ...content) {
  box.dataset.state = state;
  box.replaceChildren(...content);
}

export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
