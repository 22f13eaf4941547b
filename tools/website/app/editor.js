// CodeMirror, set up for a few lines of Python. Its colours are in site.css.

import { defaultKeymap, history, historyKeymap, indentLess, indentMore } from "@codemirror/commands";
import { pythonLanguage } from "@codemirror/lang-python";
import { bracketMatching, indentOnInput, indentUnit, syntaxHighlighting } from "@codemirror/language";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";

/** A click on the line of a `...` selects the dots, so that typing replaces them. */
function selectDots(_, view) {
  const { main } = view.state.selection;
  const line = view.state.doc.lineAt(main.head);
  const dots = /(?:return|=) \.\.\.$/.test(line.text);
  if (dots && main.empty && main.head >= line.to - 3) view.dispatch({ selection: { anchor: line.to - 3, head: line.to } });
}

/** `button` is pressed by Shift+Enter, and Esc moves the focus to it. */
export function makeEditor(parent, text, label, onChange, button) {
  const press = () => (button.click(), true);
  const leave = () => (button.focus(), true);
  // Tab indents, but not for a reader who came by Tab and has done nothing here: that one is passing through.
  let passing = false;
  const noteKey = ({ key }) => {
    if (key !== "Tab" && key !== "Shift") passing = false;
  };
  parent.addEventListener("keydown", noteKey, { capture: true });
  parent.addEventListener("pointerdown", () => (passing = false));
  addEventListener("keydown", ({ key }) => key === "Tab" && !view.hasFocus && (passing = true), { capture: true });

  const view = new EditorView({
    parent,
    doc: text,
    extensions: [
      keymap.of([
        { key: "Shift-Enter", run: press },
        { key: "Mod-Enter", run: press },
        { key: "Escape", run: leave },
        { key: "Tab", run: (view) => !passing && indentMore(view), shift: (view) => !passing && indentLess(view) },
        ...defaultKeymap,
        ...historyKeymap,
      ]),
      pythonLanguage,
      indentUnit.of("    "),
      indentOnInput(),
      history(),
      lineNumbers(),
      bracketMatching(),
      syntaxHighlighting(classHighlighter),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": `${label}. Tab indents, and Escape leaves the editor.` }),
      EditorView.domEventHandlers({ click: selectDots }),
      EditorView.updateListener.of((update) => update.docChanged && onChange()),
    ],
  });
  return {
    text: () => view.state.doc.toString(),
    setText: (insert) => view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert } }),
  };
}
