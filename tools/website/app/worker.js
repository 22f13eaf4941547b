// The worker's half of python.js: load Pyodide and our packages, and answer each call.

import { warped } from "./warp.js";

const here = (name) => new URL(name, import.meta.url).href;

// `pixels` is imported first, so that it finds no OpenCV and takes its NumPy twins.
const SET_UP = `
import importlib, sys
import unfolder.pixels
from browser import opencv
opencv.__name__ = "cv2"
sys.modules["cv2"] = opencv

def call(name, parameters):
    module, function = name.split(".")
    return getattr(importlib.import_module(f"browser.{module}"), function)(**parameters.to_py())
call
`;

/** Count the bytes of every download, Pyodide's own too. Pyodide would wait for ever for one that fails. */
function watchDownloads() {
  const plainFetch = self.fetch;
  let bytes = 0;
  const count = async (response) => {
    if (!response.ok) throw new Error(`status ${response.status}`);
    const reader = response.clone().body.getReader();
    for (let piece; !(piece = await reader.read()).done; ) postMessage({ bytes: (bytes += piece.value.length) });
  };
  self.fetch = (...request) => {
    const response = plainFetch(...request);
    response.then(count).catch(loadFailed);
    return response;
  };
  return () => (self.fetch = plainFetch);
}

function loadFailed(error) {
  postMessage({ fatal: `Python could not be loaded (${error.message}). Check the connection, and try again.` });
}

async function load() {
  const stopWatching = watchDownloads();
  const packages = fetch(here("packages.zip")).then((response) => response.arrayBuffer());
  const { loadPyodide } = await import(here("pyodide.mjs"));
  const pyodide = await loadPyodide({ indexURL: here("./") });
  pyodide.unpackArchive(await packages, "zip", { extractDir: pyodide.runPython("import site; site.getsitepackages()[0]") });
  stopWatching();
  const call = pyodide.runPython(SET_UP);
  postMessage({ loaded: true });
  return call;
}

const loading = load().catch(loadFailed);
let photo = null; // the last one that was searched

self.onmessage = async ({ data: { name, parameters } }) => {
  const call = await loading;
  if (!call) return;
  try {
    const answer = call(name, parameters);
    const result = answer.toJs({ dict_converter: Object.fromEntries });
    answer.destroy();
    if (name === "photo.search") photo = parameters.picture;
    for (const [key, map] of Object.entries(result.maps ?? {})) result[key] = warped(photo, map);
    postMessage({ result });
  } catch (error) {
    if (error.name === "PythonError") postMessage({ error: error.message.trim().split("\n").at(-1) });
    else postMessage({ fatal: `Python crashed (${error.message}). It will start afresh.` });
  }
};
