// Python in a worker. It is loaded at the first call, and again after it has been stopped.
/* global COURSE */

import { make, say, siteUrl } from "./dom.js";

const DOWNLOADS = { Python: "about 10 MB", SymPy: "about 5 MB" };

export class Stopped extends Error {}

/** Fill a box with a call's progress: what is being loaded, or else what the call is `doing`. */
export function showProgress(box, loading, doing) {
  if (!loading) return say(box, "busy", doing);
  const { what, share } = loading;
  const words = share < 1 ? `Loading ${what}, ${DOWNLOADS[what]} the first time…` : `Starting ${what}. On a slow device this can take a minute…`;
  if (box.textContent !== words) say(box, "busy", words, make("progress")); // or a screen reader would repeat it
  box.querySelector("progress").value = share;
}

export class Python {
  #worker = null;
  #loading = null; // { what, share }
  #calls = []; // they are answered in order

  /**
   * Call a function of browser/, such as "photo.search". While it waits, `onProgress` is told what is being loaded.
   * A `photo` moves to the worker, and serves later calls too.
   */
  call(name, parameters, onProgress = () => {}, photo = null) {
    if (!this.#worker) this.#start();
    this.#worker.postMessage({ name, parameters, photo }, photo?.planes.map((plane) => plane.buffer) ?? []);
    onProgress(this.#loading);
    return new Promise((resolve, reject) => this.#calls.push({ resolve, reject, onProgress }));
  }

  /** End whatever runs. A static host cannot send the headers that an interrupt needs, so the worker goes too. */
  stop(error = new Stopped()) {
    this.#worker?.terminate();
    this.#worker = null;
    for (const { reject } of this.#calls.splice(0)) reject(error);
  }

  #start() {
    this.#loading = { what: "Python", share: 0 };
    this.#worker = new Worker(siteUrl(`app/worker.js?touchPoints=${navigator.maxTouchPoints ?? 0}`), { type: "module" });
    this.#worker.onerror = () => this.stop(new Error("Python could not be loaded. Check the connection, and try again."));
    this.#worker.onmessage = ({ data }) => {
      if ("fatal" in data) this.stop(new Error(data.fatal));
      else if ("error" in data) this.#calls.shift().reject(new Error(data.error));
      else if ("result" in data) this.#calls.shift().resolve(data.result);
      else {
        this.#loading = data.loading && { what: data.loading, share: data.bytes / COURSE.bytes[data.loading] };
        for (const { onProgress } of this.#calls) onProgress(this.#loading);
      }
    };
  }
}

/** The one that a page's parts share. */
export const python = new Python();
