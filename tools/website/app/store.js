// The reader's work in the browser. docs/website.md describes the format, which later releases must open.
// Each file has a key of its own, so two tabs do not overwrite each other's work.

const PREFIX = "unfolder/1/";
const unsaved = new Map(); // what the browser would not store; it lasts until the page is left
const changes = new EventTarget();

export const draftPath = (name) => `drafts/${name}.txt`;
export const attemptPath = (name) => `attempts/${name}.txt`;
export const passedPath = (name) => `passed/${name}.txt`;
export const keptPaths = (name) => [`${name}.py`, `${name}.json`];
export const isKept = (path) => /^\w+\.(py|json)$/.test(path);
export const isSolved = (name) => keptFile(name) !== null;
const keptFile = (name) => read(`${name}.py`) ?? read(`${name}.json`);

/** The kept answer as the reader typed it, or else as its file has it. Null if there is none. */
export const keptText = (name) => (isSolved(name) ? (read(passedPath(name)) ?? keptFile(name)) : null);

/** Whether an editor's text is the kept answer. A kept file has it at its end, after the imports that it needs. */
export function isKeptText(name, text) {
  const [kept, typed] = [keptText(name), text].map((each) => each?.replaceAll("\r\n", "\n").trim());
  return kept === typed || (read(passedPath(name)) === null && typed.includes(`def ${name}(`) && Boolean(kept?.endsWith(typed)));
}

/** The text of a file of my_work, or null. */
export function read(path) {
  if (unsaved.has(path)) return unsaved.get(path);
  try {
    return localStorage.getItem(PREFIX + path);
  } catch {
    return null; // storage is switched off
  }
}

/** Store a file, or remove it if `text` is null. */
export function write(path, text) {
  try {
    if (text === null) localStorage.removeItem(PREFIX + path);
    else localStorage.setItem(PREFIX + path, text);
    unsaved.delete(path);
  } catch {
    unsaved.set(path, text);
  }
  changes.dispatchEvent(new Event("change"));
}

/** Every file whose path passes the test, as { path: text }. */
export function files(test = () => true) {
  let keys = [];
  try {
    keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
  } catch {
    // storage is switched off, so only `unsaved` has anything
  }
  const paths = [...keys.map((key) => key.slice(PREFIX.length)), ...unsaved.keys()];
  return Object.fromEntries(paths.filter((path) => test(path) && read(path) !== null).map((path) => [path, read(path)]));
}

export const hasUnsaved = () => unsaved.size > 0;

/** Call `listener` now, and after each change in this tab or another. */
export function watch(listener) {
  changes.addEventListener("change", listener);
  addEventListener("storage", listener);
  addEventListener("pageshow", listener); // the Back button brings back a page that heard nothing meanwhile
  listener();
}

/** Do something with the table of a loaded folder's other files, such as photos. They are too large for localStorage. */
export function withOtherFiles(action) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("unfolder", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("files", { keyPath: "path" });
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("files", "readwrite");
      const request = action(transaction.objectStore("files"));
      transaction.oncomplete = () => resolve(request?.result);
      transaction.onabort = () => reject(transaction.error);
      opening.result.close();
    };
  });
}
