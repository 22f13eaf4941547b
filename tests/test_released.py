"""The two promises: a program written for a release keeps working, and what it stored still opens."""

import ast
import csv
import inspect
import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

from unfolder.cli import evaluate as evaluate_command
from unfolder.cli import main
from unfolder.cli import unfold as unfold_command
from unfolder.evaluation import evaluate, read_results, table
from unfolder.evaluation.claims import CLAIMS
from unfolder.teaching import mine
from unfolder.teaching.lab import Lab, verdicts

RELEASED = Path(__file__).with_name("released")
NOTEBOOKS = Path(__file__).parents[1] / "notebooks"
RELEASES = ["0.1.0", "0.2.0", "0.3.0", "0.4.0"]
# Left out, `rotate` now turns a page upright by its print. A value that is given means what it meant.
CORRECTED_DEFAULTS = {("unfold", "rotate")}


def released_names(release):
    module = None
    for line in (RELEASED / release / "names.txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            module = line.strip("[]")
        elif line and not line.startswith("#"):
            yield module, line


def faults(name, released, present):
    """The ways in which a call that suits the `released` signature, given as text, could fail or change now."""
    arguments = ast.parse(f"def f{released}: pass").body[0].args
    signature = inspect.signature(present)
    now = [parameter for parameter in signature.parameters.values() if parameter.name != "self"]
    positional = [argument.arg for argument in arguments.args]
    defaults = dict(zip(reversed(positional), reversed(arguments.defaults)))
    defaults |= {a.arg: value for a, value in zip(arguments.kwonlyargs, arguments.kw_defaults) if value is not None}
    required = {argument.arg for argument in arguments.args + arguments.kwonlyargs} - set(defaults)
    by_name = {p.name: p for p in now if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)}

    if [p.name for p in now if p.kind == p.POSITIONAL_OR_KEYWORD][: len(positional)] != positional:
        yield "the order changed"
    if arguments.kwarg and not any(p.kind == p.VAR_KEYWORD for p in now):
        yield "other keywords are refused"
    yield from (f"{key} is gone" for key in {*required, *defaults} - set(by_name))
    yield from (f"{key} is required" for key, p in by_name.items() if p.default is p.empty and key not in required)
    for key, default in defaults.items():
        value = ast.literal_eval(default)
        compared = value is not ... and key in by_name and (name, key) not in CORRECTED_DEFAULTS
        if compared and by_name[key].default != value:
            yield f"the default of {key} changed"


@pytest.mark.parametrize(("release", "module"), [(r, module) for r in RELEASES for module in dict(released_names(r))])
def test_every_released_name_takes_the_calls_that_it_took(release, module):
    broken = []
    for line in (line for home, line in released_names(release) if home == module):
        name, bracket, arguments = line.partition("(")
        first, _, member = name.partition(".")
        present = getattr(__import__(module, fromlist=[first]), first, None)  # as `from module import first` does
        if present is None or (member and member not in {*dir(present), *getattr(present, "__annotations__", ())}):
            broken.append(f"{name} is gone")
        elif bracket:
            function = getattr(present, member) if member else present
            broken += [f"{name}: {fault}" for fault in faults(name, bracket + arguments, function)]
    assert not broken


@pytest.mark.parametrize(
    ("present", "expected"),
    [
        (lambda a, b=1, new=0, *, c=2, newer=0: 0, []),
        (lambda a, new=0, b=1, *, c=2: 0, ["the order changed"]),
        (lambda a, b=1: 0, ["c is gone"]),
        (lambda a, b=1, *, c=2, new: 0, ["new is required"]),
        (lambda a, b=5, *, c=2: 0, ["the default of b changed"]),
    ],
)
def test_a_break_in_a_signature_is_noticed(present, expected):
    assert list(faults("f", "(a, b=1, *, c=2)", present)) == expected


@pytest.mark.parametrize(
    ("command", "words", "expected"),
    [
        (
            unfold_command,
            "unfold a b",
            {"photos": ["a", "b"], "out": "unfolded", "method": "auto", "dpi": 254, "overwrite": False},
        ),
        (
            unfold_command,
            "unfold a -o o --out o --format tif --method paper --paper a5 --dpi 99.5 --panels 2x1 --rotate 0 "
            "--vertices 1,2 --even-light --report r --stages s --overwrite --jobs 2",
            {"format": "tif", "dpi": 99.5, "rotate": 0, "even_light": True, "overwrite": True, "jobs": 2},
        ),
        (
            unfold_command,
            "unfold a --look bw --quality 60 --strict --refine --keep-refused --skip-existing -r --recursive",
            {"look": "bw", "quality": 60, "strict": True, "refine": True, "skip_existing": True, "recursive": True},
        ),
        (
            evaluate_command,
            "evaluate d -o o --out o --systems --outputs a=b --outputs c=d --subsets 2fold hand --metrics ss ld "
            "--limit 3 --jobs 2 --model m --render 1",
            {"systems": [], "outputs": ["a=b", "c=d"], "subsets": ["2fold", "hand"], "limit": 3, "render": 1},
        ),
    ],
)
def test_every_released_flag_is_taken(command, words, expected, monkeypatch):
    given = {}
    monkeypatch.setattr(command, "run", lambda args: given.update(vars(args)))
    main(words.split())
    assert {key: given[key] for key in expected} == expected


@pytest.fixture(params=RELEASES)
def copy(request, tmp_path, monkeypatch):
    """Work in a folder with the photos, and with what one release stored for them."""
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    shutil.copytree(RELEASED / request.param, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def assert_reads_alike(old, new, where="report"):
    """Every old key is there, and holds the same type."""
    if type(old) in (int, float):
        assert type(new) in (int, float), where
    else:
        assert type(new) is type(old), where
    if isinstance(old, dict):
        for key in old:
            assert key in new, f"{where}.{key}"
            assert_reads_alike(old[key], new[key], f"{where}.{key}")
    elif where.endswith(".warnings"):  # a later release may have more to say, or less
        assert all(isinstance(sentence, str) for sentence in new), where
    elif isinstance(old, list):
        for number, pair in enumerate(zip(old, new, strict=True)):
            assert_reads_alike(*pair, f"{where}[{number}]")


def test_a_report_only_gains_keys(copy):
    assert main(["unfold", "photos", "-o", "pages", "--report", "new.json", "--jobs", "1"]) == 2
    old, new = (json.loads(Path(name).read_text()) for name in ("report.json", "new.json"))
    assert_reads_alike(old, new)
    assert new["format"] == 1 and old["options"].items() <= new["options"].items()
    for before, after in zip(old["photos"], new["photos"]):
        assert (Path(after["photo"]), after["status"]) == (Path(before["photo"]), before["status"])
    assert np.allclose(new["photos"][2]["vertices"], old["photos"][2]["vertices"], atol=3)


def test_a_batch_of_the_release_is_continued_and_its_report_keeps_its_rows(copy):
    old = json.loads(Path("report.json").read_text())
    Path("pages").mkdir()
    Path("pages/letter.png").write_text("done by the release")
    main(["unfold", "photos", "-o", "pages", "--report", "report.json", "--skip-existing", "--jobs", "1"])
    assert json.loads(Path("report.json").read_text())["photos"][2] == old["photos"][2]


def test_an_evaluation_opens_whole(copy):
    with Path("run/results.csv").open(encoding="utf-8-sig", newline="") as file:
        stored = list(csv.DictReader(file))
    rows = read_results("run")
    assert len(rows) == len(stored) == 4
    for row, cells in zip(rows, stored):
        for column, text in cells.items():
            if text:
                assert row[column] == (text if isinstance(row[column], str) else float(text)), column
    mean = np.mean([float(cells["ss"]) for cells in stored if cells["system"] == "paper"])
    assert f"{mean:.2f}" in str(table(rows, ["ss"]))


def test_an_evaluation_is_resumed_and_loses_no_row(copy):
    before = {(row["photo"], row["system"]): row for row in read_results("run")}
    evaluate("pairs.csv", "run", systems=["photo", "auto"], metrics=["ss", "tear"])
    after = {(row["photo"], row["system"]): row for row in read_results("run")}
    # 0.2.0 stored an error in mm that has since been corrected, so its rows are set aside in a file of their own.
    outdated = Path("run/outdated.csv")
    lines = outdated.read_text(encoding="utf-8-sig").splitlines() if outdated.exists() else []
    set_aside = {(row["photo"], row["system"]): row for row in csv.DictReader(lines)}
    assert len(set_aside | after) == 6
    for key, row in before.items():
        for kept in (rows[key] for rows in (after, set_aside) if key in rows):
            assert kept["status"] == row["status"]
            assert float(kept["ss"]) == pytest.approx(row["ss"], abs=1e-3)


@pytest.fixture
def work_of(tmp_path, monkeypatch):
    def use(release):
        shutil.copytree(RELEASED / release / "work", tmp_path / "my_work")
        monkeypatch.setenv("UNFOLDER_MY_WORK", str(tmp_path / "my_work"))

    return use


@pytest.mark.parametrize("release", RELEASES[1:])
def test_a_students_folder_is_still_theirs(release, work_of):
    work_of(release)
    join = mine("join")
    assert "lifted" in inspect.getsource(join)
    assert join(np.array([0.0, 2.0]), np.array([1.0, 2.0])).tolist() == [0, 1, -2]


def test_a_kept_file_finds_the_modules_that_its_release_named(work_of):
    work_of("0.4.0")
    assert "from unfolder.files.reading import" in (RELEASED / "0.4.0/work/meet.py").read_text()
    assert "if LOOK" in inspect.getsource(mine("meet"))


def rows_of(file):
    return list(csv.DictReader(Path(file).read_text(encoding="utf-8-sig").splitlines()))


def test_stored_work_earns_the_marks_that_it_earned_in_the_same_columns(tmp_path):
    shutil.copytree(RELEASED / "0.4.0/work", tmp_path / "class/anna")
    shutil.copytree(RELEASED / "0.2.0/work", tmp_path / "class/ben")
    stored = json.loads((RELEASED / "0.4.0/storage.json").read_text(encoding="utf-8"))
    with zipfile.ZipFile(tmp_path / "class/cleo.zip", "w") as download:
        for key in filter(lambda key: key.startswith("unfolder/1/"), stored):
            download.writestr(key.replace("unfolder/1", "my_work"), stored[key])
    assert main(["mark", str(tmp_path / "class"), "-o", str(tmp_path / "marks.csv"), "--jobs", "1"]) == 0
    *now, from_the_site = rows_of(tmp_path / "marks.csv")
    for old, new in zip(rows_of(RELEASED / "0.4.0/marks.csv"), now, strict=True):
        assert [column for column in new if column in old] == list(old)
        assert new.pop("feedback").startswith(old.pop("feedback").split(" of ")[0] + " of ")
        assert old.items() <= new.items()
    assert from_the_site["total"] == "3"


def test_a_lab_opens_with_its_photo_labels_expectation_and_rows(work_of):
    work_of("0.3.0")
    lab = Lab()
    assert [(sample.name, sample.fold, sample.scene) for sample in lab.samples()] == [("halves.jpg", "2fold", "table")]
    rows = read_results(lab.run)
    assert [(row["system"], row["status"]) for row in rows] == [("photo", "ok"), ("paper", "ok"), ("auto", "ok")]
    (untorn,) = (line for line in verdicts(lab, rows).data.splitlines() if CLAIMS["untorn"].text in line)
    assert untorn.split(" | ")[1] == "will hold"


def test_todays_notebooks_load_nothing_that_is_kept_for_old_ones():
    cells = [cell for file in NOTEBOOKS.glob("*.ipynb") for cell in json.loads(file.read_text("utf-8"))["cells"]]
    trees = [ast.parse("".join(cell["source"])) for cell in cells if cell["cell_type"] == "code"]
    imports = {ast.unparse(node) for tree in trees for node in tree.body if isinstance(node, ast.ImportFrom)}
    listing = "print(*(getattr(module, '__file__', '') for module in list(sys.modules.values())))"
    code = "\n".join([*(line for line in imports if "unfolder" in line), "import sys", listing])
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert "canvas.py" in loaded and "_released" not in loaded
