"""A notebook and the outputs of its solved run, as one page of Markdown and as cells for the browser's Python."""

import ast
import base64
import html
import inspect
import io
import json
import re
from collections.abc import Iterator
from pathlib import Path

import nbformat
import numpy as np
from nbformat import NotebookNode
from PIL import Image

from unfolder.teaching.checker.marking import Exercise, Question
from unfolder.teaching.homework import PROBLEMS

from .marks import for_site, is_on_site
from .solved import CHECK, task_of

PICTURES = {"image/png": "png", "image/jpeg": "jpg"}
RECORD = "application/json"  # the type of what kernel.py sends
COLUMNS = re.compile(r"   |^ +\[", re.MULTILINE)  # printed text with these is a table or a matrix, and must not wrap
NARROWEST_GUTTER, NARROWEST_PANEL, WIDEST_PANEL = 9, 140, 520  # px of a figure
BLANK_ANSWER = re.compile(r"^\w+ = \[?\.\.\..*$", re.MULTILINE)
VERDICT = re.compile(r"^Correct\..*", re.MULTILINE | re.DOTALL)
NO_OWN_PHOTO = re.compile(r"^No photo of yours is kept.*\n?", re.MULTILINE)  # printed by `my_photo`
FORMULA = re.compile(r"^\$\$([^$]+)\$\$$", re.MULTILINE)


class Lesson:
    """The notebook at `path`, with the `outputs` of each of its code cells."""

    def __init__(self, path: Path, outputs: list[list[dict]]) -> None:
        self.path = path
        remaining = iter(outputs)
        cells = nbformat.read(path, as_version=4).cells
        with_outputs = [(cell, next(remaining) if cell.cell_type == "code" else []) for cell in cells]
        shown = [(cell, outputs) for cell, outputs in with_outputs if is_on_site(cell)]
        self.cells = [(cell, outputs) for cell, outputs in shown if not cell.source.startswith("check_homework(")]
        self.title = cells[0].source.partition("\n")[0].removeprefix("# ")
        self.question = next(iter(re.findall(r"^\*\*(.+)\*\*$", cells[0].source, re.MULTILINE)), "")
        self.files: dict[str, bytes] = {}  # the pictures that `page` names

    def cells_for_browser(self) -> list[dict]:
        """Each code cell as `browser.exercises` wants it: an exercise fetches the reader's function, or ours."""
        cells = []
        for cell, outputs in self.cells:
            if cell.cell_type != "code":
                continue
            task = task_of(cell)
            stand_ins = [record["stand_in"] for record in _records(outputs) if "stand_in" in record]
            if problem := _problem_of(cell):
                cells += [] if PROBLEMS[problem].needs_renderer else [{"task": problem, "source": ""}]
            elif isinstance(task, Exercise):
                cells.append({"task": task.name, "source": f'{task.name} = mine("{task.name}")'})
            elif isinstance(task, Question):
                answer = ast.unparse(ast.parse(cell.source).body[-1].value.args[1])
                cells.append({"task": task.name, "source": "\n".join([_given(cell), *stand_ins]), "answer": answer})
            else:
                cells.append({"source": "\n".join([cell.source, *stand_ins]), "proof": _is_proof(cell)})
        return cells

    def page(self, binder: str | None) -> str:
        """The Markdown."""
        blocks = []
        for cell, outputs in self.cells:
            if _is_proof(cell):
                blocks.append(_proof_step(cell.source, "".join(output.get("text", "") for output in outputs)))
            elif cell.cell_type == "code":
                blocks += [*self._source(cell), *self._outputs(cell, outputs)]
            else:
                blocks.append(FORMULA.sub(_in_parts, for_site(cell.source)))
        ways = ["{doc}`download the course </work>`"]
        if binder:
            ways.insert(0, f"[open it on Binder]({binder}?labpath=notebooks/{self.path.name})")
        and_more = " and run the proof" * any(_is_proof(cell) for cell, _ in self.cells)
        note = (
            f"You can solve the exercises{and_more} on this page. The other code has been run for you, after a hidden "
            f"set-up that renders the photos and imports the drawing functions. To run all of it, {' or '.join(ways)}."
        )
        title, _, rest = "\n\n".join(blocks).partition("\n")
        return f"{title}\n\n{{.aside .way-to-run}}\n{note}\n{rest}\n"

    def _source(self, cell: NotebookNode) -> Iterator[str]:
        """A cell's code, unless it is plumbing. The page's script makes an editor of a task."""
        task = task_of(cell)
        if (problem := _problem_of(cell)) and PROBLEMS[problem].needs_renderer:
            yield _fenced(cell.source, "python")
            yield "{.aside}\nThis problem's trials need the renderer, so it can be solved only in the notebook."
        elif problem:
            yield _task(problem, "homework", cell.source)
        elif isinstance(task, Exercise):
            yield _task(task.name, "function", CHECK.sub("", cell.source))
            yield _folded("Solution", _fenced(inspect.getsource(task.solution), "python"))
        elif isinstance(task, Question):
            if given := _given(cell):
                yield _fenced(given, "python")
        elif not cell.metadata.get("jupyter", {}).get("source_hidden"):
            yield _fenced(cell.source, "python")

    def _outputs(self, cell: NotebookNode, outputs: list[dict]) -> Iterator[str]:
        task, alt = task_of(cell), cell.metadata.get("alt", [])
        descriptions = iter([alt] if isinstance(alt, str) else alt)
        explored = _explored(outputs)
        for output in outputs:
            data = output.get("data", {})
            if "widget" in output or PICTURES.keys() & data:
                if not (description := next(descriptions, None)):
                    raise ValueError(f"{self.path.name}: a figure has no alt text, in the cell\n{cell.source[:200]}")
                if "widget" in output and explored:
                    yield self._frames(*explored.pop(0), description)
                else:
                    yield from self._figure(output, description)
            elif "text/markdown" in data:
                yield data["text/markdown"]
            elif "text/html" in data:
                yield _fenced(data["text/html"], "{raw} html")
            else:
                text = NO_OWN_PHOTO.sub("", output.get("text") or data.get("text/plain", ""))
                if text := (VERDICT.sub("", text) if task else text).rstrip():
                    is_prose = not COLUMNS.search(text)
                    yield ("{.output .prose}\n" if is_prose else "{.output}\n") + _fenced(text, "text")
        if isinstance(task, Question):
            yield _task(task.name, "answer", "\n".join(BLANK_ANSWER.findall(cell.source)))
            yield _folded("Answer", task.working)

    def _figure(self, output: dict, description: str) -> Iterator[str]:
        """A picture, a widget's still, or a canvas that the browser will draw."""
        kind = next((kind for kind in PICTURES if kind in output["data"]), None)
        if kind is None:
            if "_esm" not in output["widget"]:
                raise ValueError(f"{self.path.name}: a widget that needs a kernel has no still")
            yield _with_data(f'class="live" data-alt="{html.escape(description)}"', output["widget"])
            return
        name = self._file(output["data"][kind], kind)
        yield _fenced(_image(name, description, _panel_borders(self.files[name])), "{raw} html")
        if "widget" in output:
            yield "{.aside}\nThis is a picture of the notebook's controls."

    def _frames(self, controls: list[dict], frames: list[dict], description: str) -> str:
        """A figure with controls, which choose among frames. The first is where the controls start."""
        listed = [
            {"labels": frame["labels"], "caption": frame["caption"], "src": self._file(frame["picture"], frame["kind"])}
            for frame in frames
        ]
        start = f'{_image(listed[0]["src"], description)}<p role="status">{html.escape(listed[0]["caption"])}</p>'
        return _with_data('class="frames"', {"controls": controls, "frames": listed}, start)

    def _file(self, picture: str, kind: str) -> str:
        name = f"figures/{self.path.stem}_{len(self.files) + 1}.{'png' if kind.endswith('png') else 'jpg'}"
        self.files[name] = base64.b64decode(picture)
        return name


def _problem_of(cell: NotebookNode) -> str | None:
    """The homework problem that is answered in this cell, if any."""
    name, _, part = cell.metadata.get("nbgrader", {}).get("grade_id", "").rpartition("_")
    return name if part == "answer" else None


def _is_proof(cell: NotebookNode) -> bool:
    return "proof" in cell.metadata.get("tags", [])


def _proof_step(source: str, printed: str) -> str:
    """A cell with what it printed. The page's script lets the reader change it and run it."""
    output = ["{.output .prose}\n" + _fenced(printed, "text")] if printed else []
    return "\n\n".join(['<div class="proof-step">', _fenced(source, "python"), *output, "</div>"])


def _records(outputs: list[dict]) -> list[dict]:
    return [output["data"][RECORD] for output in outputs if RECORD in output.get("data", {})]


def _explored(outputs: list[dict]) -> list[tuple[list[dict], list[dict]]]:
    """The controls and the frames of each call of `explore` in a cell."""
    frames = [record for record in _records(outputs) if "picture" in record]
    return [
        (record["controls"], [frame for frame in frames if frame["figure"] == record["figure"]])
        for record in _records(outputs)
        if "controls" in record
    ]


def _given(cell: NotebookNode) -> str:
    """The code that comes with a question."""
    return BLANK_ANSWER.sub("", CHECK.sub("", cell.source)).strip()


def _in_parts(formula: re.Match[str]) -> str:
    """Formulas that stand side by side, as blocks that go one below another where there is no room."""
    parts = formula[1].split(r"\qquad")
    if len(parts) == 1 or any(part.count(r"\begin") != part.count(r"\end") for part in parts):
        return formula[0]
    return "\n\n".join(['<div class="formulas">', *(f"$${part.strip()}$$" for part in parts), "</div>"])


def _task(name: str, kind: str, start: str) -> str:
    opening = f'<div class="task" id="task-{name}" data-name="{name}" data-kind="{kind}">'
    return f"{opening}\n\n{_fenced(start, 'python')}\n\n</div>"


def _panel_borders(picture: bytes) -> list[int]:
    """The columns at which white gutters part a figure into panels that each fit a phone, or none."""
    blank = np.asarray(Image.open(io.BytesIO(picture)).convert("L")).min(axis=0) > 235
    gutters = np.flatnonzero(np.diff(blank, prepend=False, append=False)).reshape(-1, 2).tolist()
    borders = [0, len(blank)]
    for start, stop in sorted(gutters, key=lambda ends: ends[0] - ends[1]):  # the widest first
        middle = (start + stop) // 2
        if stop - start >= NARROWEST_GUTTER and min(abs(middle - border) for border in borders) >= NARROWEST_PANEL:
            borders = sorted([*borders, middle])
    return borders if len(borders) > 2 and np.diff(borders).max() <= WIDEST_PANEL else []


def _image(name: str, description: str, borders: list[int] | None = None) -> str:
    image = f'<img src="{name}" alt="{html.escape(description)}">'
    return f'<div class="picture" data-borders="{borders or []}">{image}</div>'


def _with_data(attributes: str, data: dict, content: str = "") -> str:
    state = json.dumps(data).replace("<", "\\u003c")
    return _fenced(f'<div {attributes}><script type="application/json">{state}</script>{content}</div>', "{raw} html")


def _fenced(text: str, kind: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}{kind}\n{text.rstrip()}\n{fence}"


def _folded(title: str, markdown: str) -> str:
    return f"<details><summary>{title}</summary>\n\n{markdown}\n\n</details>"
