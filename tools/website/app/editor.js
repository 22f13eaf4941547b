// CodeMirror, set up for a few lines of Python. Its colours are in site.css.

import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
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

export function makeEditor(parent, text, label, onChange, onCheck) {
  const check = () => (onCheck(), true);
  const view = new EditorView({
    parent,
    doc: text,
    extensions: [
      keymap.of([{ key: "Shift-Enter", run: check }, { key: "Mod-Enter", run: check }]),
      keymap.of([...defaultKeymap, ...historyKeymap, indentWithTab]),
      pythonLanguage,
      indentUnit.of("    "),
      indentOnInput(),
      history(),
      lineNumbers(),
      bracketMatching(),
      syntaxHighlighting(classHighlighter),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": label }),
      EditorView.domEventHandlers({ click: selectDots }),
      EditorView.updateListener.of((update) => update.docChanged && onChange()),
    ],
  });
  return {
    text: () => view.state.doc.toString(),
    setText: (insert) => view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert } }),
  };
}
