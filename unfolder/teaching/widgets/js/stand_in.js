// Run a canvas widget with no Python behind it, as the website, the stills and the tests do.

/* exported standInModel, mountFigure */

/** What a widget takes for its model, holding the traits in `state`. */
function standInModel(state) {
  const listeners = new EventTarget();
  return {
    get: (name) => state[name],
    set(name, value) {
      state[name] = value;
      listeners.dispatchEvent(new Event(`change:${name}`));
    },
    on: (event, listener) => listeners.addEventListener(event, listener),
    save_changes() {},
  };
}

/** Draw the widget whose traits are `state` into `el`. Returns the stand-in for its model. */
async function mountFigure(state, el) {
  const model = standInModel(state);
  const script = await import(URL.createObjectURL(new Blob([state._esm], { type: "text/javascript" })));
  await script.default.render({ model, el });
  return model;
}
