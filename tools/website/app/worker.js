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

def call(name, parameters, photo):
    module, function = name.split(".")
    photos = [photo] if module in ("photo", "own") else []
    return getattr(importlib.import_module(f"browser.{module}"), function)(*photos, **parameters.to_py())
call
`;

// Pyodide keeps WebAssembly's garbage collection away from iOS, where it crashes. It knows an iPad by this number,
// which only a page has.
Object.defineProperty(navigator, "maxTouchPoints", { value: Number(new URLSearchParams(location.search).get("touchPoints")) });

// WebKit ends a terminated worker only when it next calls JavaScript. Python does so whenever it looks at this.
const NO_INTERRUPT = {
  get 0() {
    performance.now();
    return 0;
  },
  set 0(_) {},
};

/** Load something while counting the bytes of every download. Pyodide would wait for ever for one that fails. */
async function withProgress(what, load) {
  const plainFetch = self.fetch;
  let bytes = 0;
  let finished = false;
  const failed = (error) => postMessage({ fatal: `${what} could not be loaded (${error.message}). Check the connection, and try again.` });
  const count = async (response) => {
    if (!response.ok) throw new Error(`status ${response.status}`);
    const reader = response.clone().body.getReader();
    for (let piece; !(piece = await reader.read()).done && !finished; ) postMessage({ loading: what, bytes: (bytes += piece.value.length) });
  };
  self.fetch = (...request) => {
    const response = plainFetch(...request);
    response.then(count).catch(failed);
    return response;
  };
  postMessage({ loading: what, bytes });
  const loaded = await load().catch((error) => new Promise(() => failed(error))); // the page then ends this worker
  [self.fetch, finished] = [plainFetch, true];
  postMessage({ loading: null });
  return loaded;
}

const fetched = (name) => fetch(here(name)).then((response) => response.arrayBuffer());

function install(pyodide, archive) {
  pyodide.unpackArchive(archive, "zip", { extractDir: pyodide.runPython("import site; site.getsitepackages()[0]") });
}

async function loadPython() {
  const packages = fetched("packages.zip");
  const { loadPyodide } = await import(here("pyodide.mjs"));
  const pyodide = await loadPyodide({ indexURL: here("./") });
  install(pyodide, await packages);
  const call = pyodide.runPython(SET_UP);
  pyodide.setInterruptBuffer(NO_INTERRUPT);
  return { pyodide, call };
}

async function loadSympy(pyodide) {
  install(pyodide, await fetched("sympy.zip"));
  pyodide.runPython("import importlib; importlib.invalidate_caches(); import sympy");
}

const python = withProgress("Python", loadPython);
let photo = null; // the last one that came with a call
let queue = Promise.resolve();

async function answer(name, parameters) {
  const { pyodide, call } = await python;
  try {
    const answered = call(name, parameters, photo);
    const result = answered.toJs({ dict_converter: Object.fromEntries });
    answered.destroy();
    for (const [key, map] of Object.entries(result.maps ?? {})) result[key] = warped(photo, map);
    postMessage({ result }, result.page ? [result.page.data.buffer] : []);
  } catch (error) {
    if (error.type === "NeedsSympy") {
      await withProgress("SymPy", () => loadSympy(pyodide));
      await answer(name, parameters);
    } else if (error.name === "PythonError") postMessage({ error: error.message.trim().split("\n").at(-1) });
    else postMessage({ fatal: `Python crashed (${error.message}). It will start afresh.` });
  }
}

self.onmessage = ({ data }) => {
  queue = queue.then(() => {
    if (data.photo) {
      photo?.planes.forEach((plane) => plane.buffer.transfer?.(0)); // frees them at once
      photo = data.photo;
    }
    return answer(data.name, data.parameters);
  });
};
