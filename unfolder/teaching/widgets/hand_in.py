"""The button that packs a reader's work into one zip, and says what is in it."""

import html
import io
import json
import time
import zipfile
from functools import partial
from pathlib import Path

import ipywidgets
from IPython.display import display

from .. import solutions
from ..checker import my_work
from ..checker.exercises import judge_function_in, judge_source
from ..homework import PROBLEMS, SET_SEED
from .controls import say, text_box
from .files import Files

ZIP = "my_work.zip"
WORK = ("*.py", "*.json", f"{my_work.ATTEMPTS}/*.txt", "drafts/*.txt")  # drafts come from the website
UNANSWERED = "*Your written answer"  # how such a cell begins in the homework notebook
SOLVED, TRIED, MISSING = "Solved", "Tried, but not solved", "Missing"


def hand_in_button() -> None:
    """Show a button that downloads your answers, your attempts and the homework notebook as one zip."""
    photos = ipywidgets.Checkbox(description="Also put in my own photo, my pages and my lab", indent=False)
    photos.layout.width = "auto"
    report = text_box()

    def pressed() -> None:
        report.value = "Checking your answers once more…"
        try:
            files = _files(with_photos=photos.value)
            report.value = _report(files)
        except OSError as error:
            say(report, f"No zip was made: {error}")
            return
        button.offer(ZIP, _zipped(files))

    button = Files(on_download=pressed, download="Download my work to hand in", ready=True)
    bundle = ipywidgets.VBox([photos, button, report])._repr_mimebundle_() or {}
    display({**bundle, "text/plain": "Run this cell in Jupyter, and the button appears here."}, raw=True)


def _files(with_photos: bool) -> dict[str, Path]:
    """Each file to hand in, by its path in the zip."""
    folder = my_work.folder()
    chosen = sorted({file for pattern in (["**/*"] if with_photos else WORK) for file in folder.glob(pattern)})
    files = {f"my_work/{file.relative_to(folder).as_posix()}": file for file in chosen if file.is_file()}
    if not with_photos:
        files.pop("my_work/lab.json", None)
    beside_the_lessons = Path(getattr(my_work.shell(), "starting_dir", "."))
    files |= {file.name: file for file in sorted(beside_the_lessons.glob("homework*.ipynb"))}
    return {name: file for name, file in files.items() if "/." not in name and "__pycache__" not in name}


def _zipped(files: dict[str, Path]) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name, file in files.items():
            if name.endswith(".ipynb") and b"my_photo" in file.read_bytes():  # its outputs may show that photo
                archive.writestr(name, _without_outputs(file))
            else:
                archive.write(file, name)
    return data.getvalue()


def _without_outputs(file: Path) -> str:
    notebook = json.loads(file.read_bytes())
    for cell in notebook["cells"]:
        cell.get("outputs", []).clear()
    return json.dumps(notebook, indent=1)


def _state(name: str, files: dict[str, Path]) -> str:
    """An answer is checked again, as `unfolder mark` will: its file may have been edited, or the check improved."""
    kept = files.get(f"my_work/{name}.py") or files.get(f"my_work/{name}.json")
    if kept is None:
        return TRIED if f"my_work/{my_work.ATTEMPTS}/{name}.txt" in files else MISSING
    text = my_work.decoded(kept.read_bytes())
    if name in PROBLEMS:
        return SOLVED if judge_function_in(name, text, partial(PROBLEMS[name].judge, seed=SET_SEED)).passed else TRIED
    return SOLVED if judge_source(name, text).passed else TRIED


def _report(files: dict[str, Path]) -> str:
    """What the zip holds, as HTML."""
    groups = {"Homework": list(PROBLEMS)}
    groups |= {f"Lesson {lesson}": [task.name for task in tasks] for lesson, tasks in solutions.by_lesson().items()}
    states = {name: _state(name, files) for names in groups.values() for name in names}
    solved = list(states.values()).count(SOLVED)
    lines = [f"Your browser is saving {ZIP}, with {solved} of {len(states)} solved. Your teacher says which count."]
    lines += [_about_notebook(file) for name, file in files.items() if "/" not in name] or ["It holds no notebook."]
    pictures = [name for name in files if name.lower().endswith((".jpg", ".jpeg", ".png", ".heic", ".webp", ".tif"))]
    lines.append(f"Photos and pages in it: {len(pictures) or 'none'}.")

    rows = [["", SOLVED, TRIED, MISSING]]
    for group, names in groups.items():
        rows.append([group, *(", ".join(name for name in names if states[name] == state) for state in rows[0][1:])])
    style = 'style="text-align: left; vertical-align: top; padding: 2px 10px; border-top: 1px solid #8884"'
    table = ""
    for number, (group, *cells) in enumerate(rows):
        tag = "td" if number else "th"
        table += (
            f"<tr><th {style} nowrap>{group}</th>{''.join(f'<{tag} {style}>{cell}</{tag}>' for cell in cells)}</tr>"
        )
    words = "<br>".join(map(html.escape, lines))
    return f'<p role="status">{words}</p><table style="line-height: 1.4; border-collapse: collapse">{table}</table>'


def _about_notebook(file: Path) -> str:
    """The count shows at once if the last answers were not saved."""
    try:
        cells = [cell for cell in json.loads(file.read_bytes())["cells"] if cell["cell_type"] == "markdown"]
    except (ValueError, KeyError):
        return f"It holds {file.name}, which is damaged. Save it again."
    texts = ["".join(cell["source"]).strip() for cell in cells if cell["metadata"].get("nbgrader", {}).get("solution")]
    written = sum(bool(text) and not (text.startswith(UNANSWERED) and text.endswith("this line.*")) for text in texts)
    minutes = round((time.time() - file.stat().st_mtime) / 60)
    saved = "just now" if minutes < 2 else f"{minutes} minutes ago"
    return f"It holds {file.name}, as saved {saved}, with {written} of {len(texts)} written answers."
