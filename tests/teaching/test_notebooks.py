"""What nbval cannot see, for every notebook in the folder: stored state, links, widgets' ends and solutions."""

import ast
import inspect
import re
from pathlib import Path

import nbformat
import pytest
from nbclient.exceptions import CellExecutionError
from website.solved import run, run_solved, solved_source, task_of

from unfolder.teaching import solutions
from unfolder.teaching.checker.marking import Exercise

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "notebooks"
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))
LESSONS = [path for path in NOTEBOOKS if path.stem != "homework"]  # test_homework.py has the homework's own rules
each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)

# These two run in the notebook's kernel, before and after its own cells.
WATCH = """
import ipywidgets
_widgets = []
ipywidgets.Widget.on_widget_constructed(_widgets.append)
"""
SWEEP = """
import pathlib, re, unittest.mock, warnings
import matplotlib.pyplot, numpy

def _extremes(widget):
    if hasattr(widget, "backdrop"):  # a point editor: crossed, all in one place, and one point in each far corner
        points, corner = widget.value, numpy.array(widget.backdrop["size"]) - 1.0
        return [points[::-1], 0 * points, *(numpy.vstack([points[:-1], corner * end]) for end in (0, 1))]
    if hasattr(widget, "max") and hasattr(widget, "value"):
        return [(widget.min, widget.max)] if isinstance(widget.value, tuple) else [widget.min, widget.max]
    if hasattr(widget, "options"):
        return list(widget._options_values)
    return [True, False] if isinstance(getattr(widget, "value", None), bool) else []

_controls = [widget for widget in _widgets if _extremes(widget)]
assert _controls or any(hasattr(widget, "_esm") for widget in _widgets), "the notebook has no widget"
with warnings.catch_warnings(action="error"), unittest.mock.patch.object(get_ipython(), "showtraceback") as _shown:
    _site = globals().get("_site")  # the recorder of the website's frames, which has drawn most ends already
    for _draw, _knobs in _site.recorded if _site else []:  # a later cell may have changed a name that a figure uses
        _draw(**{name: knob.value for name, knob in _knobs.items()})
        matplotlib.pyplot.close("all")
    for _control in _controls:
        _untried = [value for value in _extremes(_control) if not (_site and _site.has_shown(_control, value))]
        for _value in [*_untried, _control.value]:
            _control.value = _value
            assert not _shown.called, f"{_control.description} fails at {_value}"  # `interact` catches errors
"""
PEAK = """
if pathlib.Path("/proc/self/status").exists():
    pathlib.Path({file!r}).write_text(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
"""
BINDER_MEMORY = 450 * 1024  # kB that a user is guaranteed


def read(path):
    return nbformat.read(path, as_version=4)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def prose(notebook):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def printed(outputs):
    return "".join(output.get("text", "") for output in outputs)


@each_notebook
def test_stored_outputs_come_from_one_clean_run(path):
    notebook = read(path)
    nbformat.validate(notebook)
    cells = code_cells(notebook)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output for cell in cells for output in cell.outputs]
    assert not [output for output in outputs if output.output_type == "error" or output.get("name") == "stderr"]
    assert any({"image/png", "image/jpeg"} & set(output.get("data", {})) for output in outputs)


@each_notebook
def test_file_is_small_and_reads_without_a_kernel(path):
    text = path.read_text(encoding="utf-8")
    assert len(text) < 1_500_000
    assert "application/vnd.jupyter.widget" not in text
    assert str(ROOT) + "/" not in text and "site-packages" not in text


@each_notebook
def test_only_widget_and_timing_cells_escape_nbval(path):
    for cell in code_cells(read(path)):
        tags = set(cell.metadata.get("tags", []))
        assert not tags & {"nbval-skip", "nbval-raises-exception", "raises-exception"}
        assert "NBVAL_" not in cell.source
        if "nbval-ignore-output" in tags:
            varies = r"explore\(|interact|perf_counter|timeit|timings|milliseconds\(|hand_in_button"
            assert "timing" in tags or re.search(varies, cell.source)


@each_lesson
def test_lesson_has_aims_exercises_a_recap_and_a_way_on(path):
    notebook = read(path)
    assert "will learn" in notebook.cells[0].source.lower()
    assert len([cell for cell in code_cells(notebook) if task_of(cell)]) >= 2
    assert any(re.search(r"^\s*assert ", cell.source, re.M) for cell in code_cells(notebook))
    assert "## Recap" in prose(notebook) and "## Further reading" in prose(notebook)
    assert "<summary>Solution" not in prose(notebook)
    for following in LESSONS[LESSONS.index(path) + 1 :][:1]:
        assert f"({following.name})" in notebook.cells[-1].source


@each_notebook
def test_links_lead_somewhere(path):
    links = re.findall(r"\]\((?!https?:|ftp:|#)([\w./-]+\.\w+)[#)]", prose(read(path)))
    assert links and not [link for link in links if not (FOLDER / link).exists()]


@each_notebook
def test_folded_cells_say_what_they_do_and_functions_have_docstrings(path):
    for cell in code_cells(read(path)):
        if cell.metadata.get("jupyter", {}).get("source_hidden"):
            assert cell.source.startswith("# ") and "checked(" not in cell.source
        functions = [node for node in ast.parse(cell.source).body if isinstance(node, ast.FunctionDef)]
        assert not [function.name for function in functions if not ast.get_docstring(function)]


def test_every_exercise_is_set_in_one_notebook():
    code = "\n".join(cell.source for path in NOTEBOOKS for cell in code_cells(read(path)))
    names = re.findall(r'(?:= checked\(|^check_answer\(")(\w+)', code, re.M)
    assert sorted(names) == sorted(solutions.everything())


def test_the_project_hides_no_step_in_the_package():
    code = "\n".join(cell.source for cell in code_cells(read(FOLDER / "14_project.ipynb")))
    before_the_rival = code[: code.index("from unfolder import unfold")]
    assert set(re.findall(r"(?:from|import) (unfolder\S*)", before_the_rival)) == {
        "unfolder.scenes",
        "unfolder.teaching",
    }


def test_the_map_and_the_readme_list_every_lesson():
    assert len(LESSONS) > 1
    for text in (prose(read(LESSONS[0])), (ROOT / "README.md").read_text(encoding="utf-8")):
        assert not [path.name for path in LESSONS[1:] if path.name not in text]


@each_lesson
def test_solutions_pass_their_checks_and_widgets_work_at_their_ends(path, tmp_path):
    peak, cells = tmp_path / "peak", code_cells(read(path))
    last = SWEEP + PEAK.format(file=str(peak))
    solved = run_solved(path, WATCH, last)
    if peak.exists():  # only Linux tells
        if int(peak.read_text()) >= BINDER_MEMORY:  # that run also drew the website's frames, which Binder does not
            run([WATCH, *map(solved_source, cells), last])
        assert int(peak.read_text()) < BINDER_MEMORY
    for cell, outputs in zip(cells, solved, strict=True):
        if task_of(cell):
            assert "Correct." not in printed(cell.outputs), f"this passes unsolved:\n{cell.source}"
            assert "Correct." in printed(outputs), f"{cell.source}\n{printed(outputs)}"
            assert not re.search("^(Not|But) ", printed(outputs), re.M), printed(outputs)


@each_notebook
def test_each_exercise_has_a_docstring_and_our_solutions_arguments(path):
    for cell in code_cells(read(path)):
        if isinstance(task := task_of(cell), Exercise):
            (blank,) = [node for node in ast.parse(cell.source).body if getattr(node, "name", "") == task.name]
            assert ast.get_docstring(blank), f"{task.name} has no docstring"
            assert [argument.arg for argument in blank.args.args] == list(inspect.signature(task.solution).parameters)


@each_notebook
def test_every_picture_has_alt_text(path):
    for cell in code_cells(read(path)):
        pictures = [output for output in cell.outputs if {"image/png", "image/jpeg"} & set(output.get("data", {}))]
        alt = cell.metadata.get("alt", [])
        assert len([alt] if isinstance(alt, str) else alt) >= len(pictures), cell.source


@each_notebook
def test_every_prediction_has_a_folded_answer_in_its_section(path):
    for section in re.split(r"^## ", prose(read(path)), flags=re.M):
        assert section.count("**Predict") <= section.count("<summary>Answer</summary>"), section


DIVIDES = "explore(lambda n: gallery({str(one / n): 1.0}) and '', n=slider('n', 0, 2, 1))"


@pytest.mark.parametrize(
    ("source", "frames", "error"),
    [
        (DIVIDES, "[{'n': [2]}]", "ZeroDivisionError"),
        (DIVIDES.replace("one", "np.float64(1)"), None, "RuntimeWarning"),
        ("ipywidgets.interact(lambda n: 1 / n, n=(0, 2))", None, "fails at 0"),
        (DIVIDES.replace("/", "*"), None, "NameError"),
    ],
    ids=["an end with no frame", "a warning in a frame", "interact", "a name that a later cell takes away"],
)
def test_the_sweep_catches_a_widget_that_fails(source, frames, error, tmp_path):
    start = "import numpy as np; from unfolder.teaching import explore, gallery, slider; one = 1"
    cell = nbformat.v4.new_code_cell(f"{start}; {source}", metadata={"frames": frames})
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "lesson.ipynb")
    with pytest.raises(CellExecutionError) as raised:
        run_solved(tmp_path / "lesson.ipynb", WATCH, "del one\n" * (error == "NameError") + SWEEP)
    assert error in f"{raised.value.ename}: {raised.value.evalue}"
