"""An evaluation's folder loses no score, and pooling counts none twice. The lab's share is in test_lab.py."""

import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from unfolder.cli import main
from unfolder.evaluation import evaluate, pool, read_results
from unfolder.evaluation.systems import System
from unfolder.evaluation.tables import read_rows, where

QUICK = {"systems": ["photo"], "metrics": ["ss"]}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    """Work in an empty folder. A photo's SS is its grey level, which is quick and known."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("unfolder.evaluation.Reference.score", lambda _, page, names: dict.fromkeys(names, page.mean()))
    Image.new("RGB", (70, 99), "white").save("page.png")


@pytest.fixture
def student(tmp_path):
    def make(name, *levels):
        (folder := tmp_path / name / "photos").mkdir(parents=True, exist_ok=True)
        for number, level in enumerate(levels):
            Image.new("RGB", (70, 99), (level,) * 3).save(folder / f"{number}.png")
        lines = [f"photos/{number}.png,../page.png,2fold" for number in range(len(levels))]
        (folder.parent / "pairs.csv").write_text("\n".join(["photo,reference,fold", *lines]))
        return folder.parent

    return make


def table_of(folder):
    with open(f"{folder}/table.md", encoding="utf-8") as file:
        return file.read()


def scores(folder):
    return [row.get("ss") for row in read_results(folder)]


@pytest.mark.parametrize("new_code", [False, True])
def test_scores_stay_when_the_photos_are_moved_away(student, monkeypatch, new_code):
    anna = student("anna", 1, 2)
    rows = evaluate(anna, "run", **QUICK)
    (anna / "photos").rename("away")
    if new_code:
        monkeypatch.setattr(System, "code", lambda _: [])
    assert evaluate(anna, "run", **QUICK) == read_results("run") == rows
    assert "2 of the photos could not be used this time" in table_of("run")


def test_a_second_command_is_refused_while_the_first_runs_and_not_after_it_is_killed(student):
    anna = student("anna", 1)
    code = "import pathlib, unfolder.evaluation.store as s\nwith s.locked(pathlib.Path('run')): print(); input()"
    with subprocess.Popen([sys.executable, "-uc", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first:
        first.stdout.readline()
        with pytest.raises(OSError, match="another command is writing"):
            evaluate(anna, "run", **QUICK)
        first.kill()
    assert len(evaluate(anna, "run", **QUICK)) == 1


def test_another_students_pairs_are_refused_but_the_same_photos_may_move(student):
    anna, ben = student("anna", 1, 2), student("ben", 3, 4)
    evaluate(anna / "pairs.csv", "run", **QUICK)
    with pytest.raises(ValueError, match="holds the scores of other photos"):
        evaluate(ben / "pairs.csv", "run", **QUICK)
    evaluate(anna.rename("moved") / "pairs.csv", "run", **QUICK)
    assert scores("run") == [1, 2]


def test_a_deleted_photo_is_in_no_pool_and_its_score_returns_with_it(student, monkeypatch):
    anna, ben = student("anna", 1, 200), student("ben", 3)
    for name in (anna, ben, anna):
        evaluate(name / "photos", name / "run", originals="page.png", **QUICK)
        (anna / "photos/1.png").unlink(missing_ok=True)
    assert [row["ss"] for row in pool([anna / "run", ben / "run"], "class")] == [1, 3]
    assert [row["ss"] for row in read_rows(anna / "run/outdated.csv")] == [200]
    student("anna", 1, 200)
    monkeypatch.delattr(System, "__call__")
    evaluate(anna / "photos", anna / "run", originals="page.png", **QUICK)
    assert scores(anna / "run") == [1, 200]


def test_a_changed_photo_outdates_the_rows_of_systems_that_were_not_asked_for(student):
    evaluate(student("anna", 1), "run", systems={"a": "photo", "b": "photo"}, metrics=["ss"])
    evaluate(student("anna", 9), "run", systems={"a": "photo"}, metrics=["ss"])
    assert scores("run") == [9]


def test_a_users_column_survives_resuming_and_recomputing(student, tmp_path):
    evaluate(student("anna", 1, 2), "run", **QUICK)
    header, *lines = (tmp_path / "run/results.csv").read_text().splitlines()
    (tmp_path / "run/results.csv").write_text(f"{header},My Notes\n{lines[0]},blurred\n{lines[1]},dark")
    evaluate(student("anna", 1, 9), "run", **QUICK)
    assert [(row["ss"], row["My Notes"]) for row in read_results("run")] == [(1, "blurred"), (9, "dark")]


@pytest.mark.parametrize(
    ("added", "kept_as"), [(name, name) for name in ("Status", "Note", "Page")] + [("A,A", "A (2)")]
)
def test_a_users_column_may_have_one_of_our_names_with_a_capital(student, tmp_path, added, kept_as):
    (before,) = evaluate(student("anna", 1), "run", **QUICK)
    header, line = (tmp_path / "run/results.csv").read_text().splitlines()
    (tmp_path / "run/results.csv").write_text(f"{header},{added}\n{line}" + ",seen" * len(added.split(",")))
    evaluate("anna", "run", **QUICK)
    (after,) = read_results("run")
    assert before.items() < after.items() and after[kept_as] == "seen"


def test_a_second_column_with_our_very_name_is_refused(student, tmp_path):
    evaluate(student("anna", 1), "run", **QUICK)
    header, line = (tmp_path / "run/results.csv").read_text().splitlines()
    (tmp_path / "run/results.csv").write_text(text := f"{header},note\n{line},seen")
    with pytest.raises(ValueError, match="two columns are called 'note'"):
        evaluate("anna", "run", **QUICK)
    assert (tmp_path / "run/results.csv").read_text() == text


def test_a_run_goes_on_after_its_dataset_is_renamed(student, monkeypatch):
    rows = evaluate(student("anna", 1, 2), "run", **QUICK)
    monkeypatch.delattr(System, "__call__")
    assert evaluate(shutil.move("anna", "first try"), "run", **QUICK) == rows
    assert table_of("run").startswith("# Results on first try")


@pytest.mark.parametrize("text", ["", '{"format": 1,', "[1]", '{"format": 1}'])
def test_damaged_settings_are_named(student, tmp_path, text):
    rows = evaluate(student("anna", 1), "run", **QUICK)
    (tmp_path / "run/settings.json").write_text(text)
    with pytest.raises(ValueError, match=r"settings\.json is damaged"):
        evaluate("anna", "run", **QUICK)
    assert read_results("run") == rows


def test_a_spreadsheets_commas_are_read_and_its_line_of_totals_is_refused(student, tmp_path):
    evaluate(student("anna", 1), "run", **QUICK)
    file = tmp_path / "run/results.csv"
    file.write_text(file.read_text().replace(",", ";").replace(";1.0;", ";1,5;"))
    assert scores("run") == [1.5]
    file.write_text(file.read_text() + "Mean;;;;;;1,5")
    with pytest.raises(ValueError, match="the row 'Mean' has no system"):
        read_results("run")


@pytest.fixture
def runs(student):
    for name, levels in {"anna": (1, 2), "ben": (3, 4)}.items():
        evaluate(student(name, *levels), f"runs/{name}", **QUICK)
    return ["runs/anna", "runs/ben"]


def test_a_copy_or_a_pool_that_holds_a_run_counts_once(runs):
    pool(runs, "class")
    assert "**" not in table_of("class")
    for again in (shutil.copytree(runs[0], "copy"), "class"):
        assert [row["ss"] for row in pool([*runs, again], "twice")] == [1, 2, 3, 4]
        assert "count only once" in table_of("twice")


def test_an_unfinished_run_and_other_code_are_named(runs, student, monkeypatch):
    monkeypatch.setattr(System, "code", lambda _: [])
    evaluate(student("cy", 5, 6), "runs/cy", limit=1, **QUICK)
    pool(["runs"], "class")
    assert "**cy is unfinished" in table_of("class")
    assert "anna and cy differ in the code of photo" in table_of("class")


def test_own_methods_are_kept_apart_and_a_mean_has_its_own_count(student):
    for name, levels, metrics in [("anna", (1, 3), ["ss", "ld"]), ("ben", (5, 6, 7), ["ss"])]:
        systems = {"photo": "photo", "mine": np.invert}
        evaluate(student(name, *levels), f"runs/{name}", systems=systems, metrics=metrics)
    rows = pool(["runs"], "class")
    assert [len(where(rows, system=name)) for name in ("photo", "mine (anna)", "mine (ben)")] == [5, 2, 3]
    assert "| 2.00 (1.00–3.00), 2 photos |" in table_of("class")


def test_the_command_pools_zips_and_judges_the_claims(student, capsys):
    for name, inner in {"anna": "", "ben": "my_work/lab/run"}.items():
        evaluate(student(name, len(name)), f"{name}/work/{inner}", systems=["paper"], metrics=["ss"])
        shutil.make_archive(f"runs/{name}", "zip", f"{name}/work")
    assert main(["evaluate", "--pool", "runs"]) == 0
    assert "| It accepts most sheets in halves. | too close to call | 0 of 2" in capsys.readouterr().out


def test_what_cannot_be_pooled_is_named(runs, student, tmp_path):
    (tmp_path / "broken.zip").write_text("PK")
    evaluate(student("cy", 5), "other", systems={"photo": "paper"}, metrics=["ss"])
    for given, target, message in [
        (runs, "other", "would overwrite"),
        (runs[:1] * 2, "new", "each once"),
        (["absent"], "new", "two or more runs"),
        ([runs[0], "anna"], "new", "not the folder of a run"),
        ([runs[0], "broken.zip"], "new", "broken.zip is not a zip of a run"),
        ([runs[0], "other"], "new", "as the system 'photo'"),
    ]:
        with pytest.raises(ValueError, match=message):
            pool(given, target)
