"""Run a notebook with our solutions typed in. The tests make this run anyway, so a draft of the site reuses it."""

import hashlib
import inspect
import json
import os
import re
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
import numpy as np
from nbclient import NotebookClient
from nbformat import NotebookNode

from unfolder.teaching import solutions
from unfolder.teaching.checker.marking import Exercise, Question

ROOT = Path(__file__).resolve().parents[2]
CACHE = ROOT / "build/solved"
KERNEL = Path(__file__).with_name("kernel.py")
WIDGET = "application/vnd.jupyter.widget-view+json"
CHECK = re.compile(r'^(?:(\w+) = checked\(\1\)|check_answer\("(\w+)").*', re.MULTILINE | re.DOTALL)


def task_of(cell: NotebookNode) -> Exercise | Question | None:
    """The exercise or question that a code cell sets, if any."""
    if check := CHECK.search(cell.source):
        return solutions.find(check[1], Exercise) if check[1] else solutions.find(check[2], Question)
    return None


def solved_source(cell: NotebookNode) -> str:
    """A code cell as it would be with our solution typed in."""
    task, unchecked = task_of(cell), CHECK.sub("", cell.source)
    if isinstance(task, Question):
        return f'{unchecked}check_answer("{task.name}", {np.asarray(task.answer).tolist()})'
    if isinstance(task, Exercise):
        return f"{unchecked}{inspect.getsource(task.solution)}\n{cell.source[len(unchecked) :]}"
    return cell.source


def run(sources: list[str]) -> list[list[dict]]:
    """The outputs of each of these cells, in a new kernel. A widget's output gains its state, as `widget`."""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in sources])
    folder = {"metadata": {"path": ROOT / "notebooks"}}
    client = NotebookClient(notebook, kernel_name="python3", coalesce_streams=True, resources=folder)
    with TemporaryDirectory() as empty:  # so that nobody's own photo or answers are used, or touched
        client.execute(env=os.environ | {"UNFOLDER_MY_WORK": str(Path(empty, "my_work"))})
    for output in (output for cell in notebook.cells for output in cell.outputs):
        if view := output.get("data", {}).get(WIDGET):
            output["widget"] = client.widget_state[view["model_id"]]
    return [cell.outputs for cell in notebook.cells]


def run_solved(path: Path, before: str = "", after: str = "", draft: bool = True) -> list[list[dict]]:
    """The outputs of each code cell of a solved notebook, with two more cells run round it. They are also kept.

    A `draft` has frames only at the ends of each control.
    """
    sources = _solved_sources(path)
    fingerprint = _fingerprint(sources)
    start = f"{before}\nimport runpy\n_site = runpy.run_path({str(KERNEL)!r})['Recorder'](globals(), {draft})"
    both = run([start, *sources, after])[1:-1]
    outputs = [own + recorded for own, recorded in zip(both[::2], both[1::2])]
    CACHE.mkdir(parents=True, exist_ok=True)
    _kept_at(path, draft).write_text(json.dumps({"fingerprint": fingerprint, "outputs": outputs}))
    return outputs


def solved_outputs(path: Path, draft: bool) -> list[list[dict]]:
    """The same, from the last run if no code has changed since."""
    try:
        kept = json.loads(_kept_at(path, draft).read_text())
        if kept["fingerprint"] == _fingerprint(_solved_sources(path)):
            return kept["outputs"]
    except (OSError, ValueError):
        pass  # there is no such run, or it was cut short
    print(f"running {path.name}", flush=True)
    return run_solved(path, draft=draft)


def _kept_at(path: Path, draft: bool) -> Path:
    return CACHE / f"{path.stem}{'' if draft else '-all-frames'}.json"


def _solved_sources(path: Path) -> list[str]:
    """Each code cell, and after it one that records what the site needs of it."""
    sources = []
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type == "code":
            frames, stand_in = cell.metadata.get("frames"), cell.metadata.get("stand_in")
            sources += [solved_source(cell), f"_site.record({frames!r}, {stand_in!r})"]
    return sources


def _fingerprint(sources: list[str]) -> str:
    """A hash of all that the outputs depend on: the cells, the package, its libraries and the stored experiments."""
    digest = hashlib.sha256(json.dumps(sources).encode())
    for file in sorted(
        [KERNEL, ROOT / "constraints.txt", *ROOT.glob("unfolder/**/*"), *ROOT.glob("docs/results/**/*")]
    ):
        if file.is_file() and "__pycache__" not in file.parts:
            digest.update(file.read_bytes())
    return digest.hexdigest()
