"""The one homework notebook of each student that nbgrader will mark."""

import copy
import re
from collections.abc import Iterable
from pathlib import PurePosixPath

from .copies import same_function
from .marks import Marks

ATTEMPT = re.compile(r"attempt ([\d-]+)/")  # as `exports` names the folder of a Blackboard attempt


def collect(marks: Marks, homework: Iterable[str]) -> tuple[dict | None, list[str]]:
    """The notebook, if there is one, and each reason why nbgrader's mark for it may be unfair."""
    notebooks = marks.hand_in.notebooks
    if not notebooks:
        return None, ["There is no homework notebook to collect."]
    path, notebook = max(notebooks, key=lambda each: _lateness(*each))
    doubts = [f"Of {len(notebooks)} homework notebooks, {path} was collected."] if len(notebooks) > 1 else []
    for name in filter(marks.passed.get, homework):
        in_notebook = [version.text for version in marks.hand_in.versions[name] if version.path == path]
        if not any(same_function(text, marks.passed[name].text, name) for text in in_notebook):
            doubts.append(f"The collected notebook lacks the {name} that passes. Was it saved?")
    notebook, copied = _without_repeated_ids(notebook)
    if copied:
        doubts.append(
            f"A copy of the cell {', '.join(copied)} became a plain cell, which nbgrader runs but does not mark."
        )
    return notebook, doubts


def _lateness(path: PurePosixPath, notebook: dict) -> tuple[list[str], int]:
    """By the platform's date, where there is one. Otherwise the one with most text is likeliest to be the last."""
    return ATTEMPT.findall(str(path)), sum(len("".join(cell["source"])) for cell in notebook["cells"])


def _without_repeated_ids(notebook: dict) -> tuple[dict, list[str]]:
    """A pasted cell has the id of its original, and that stops nbgrader for the whole class."""
    notebook = copy.deepcopy(notebook)
    seen, repeated = set(), set()
    for metadata in (cell.get("metadata", {}) for cell in notebook["cells"]):
        name = metadata.get("nbgrader", {}).get("grade_id")
        if name and name in seen:
            del metadata["nbgrader"]
            repeated.add(name)
        seen.add(name)
    return notebook, sorted(repeated)
