"""Datasets, systems, the run and its command."""

import csv
import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from unfolder.cli import main
from unfolder.evaluation import (
    Reference,
    Unfolder,
    checksums,
    evaluate,
    published,
    read_dataset,
    read_results,
    store,
    systems,
    write_rendered,
)
from unfolder.evaluation.checksums import of_code
from unfolder.evaluation.files import read_page
from unfolder.evaluation.systems import Output, System, crop_box
from unfolder.evaluation.tables import interval, plain, read_rows, table, where, write_rows
from unfolder.geometry import lattice
from unfolder.paper import Parameters
from unfolder.scanner.files.reading import read_photo

POINTS = [[10, 10], [90, 12], [88, 50], [92, 90], [8, 91], [12, 51]]
POLYGON = {"name": "polygon", "all_points_x": [x for x, _ in POINTS], "all_points_y": [y for _, y in POINTS]}
NOTE = "annotation/2fold/hand/2h_001.jpg.json"
QUICK = {"systems": ["photo"], "metrics": ["mm"]}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return write_rendered(tmp_path_factory.mktemp("data") / "fdi", 1, size=(756, 1008), folds=["2fold", "8fold"])


@pytest.fixture
def fdi(original, tmp_path):
    return shutil.copytree(original, tmp_path / "fdi")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def annotate(fdi, **changes):
    (fdi / NOTE).write_text(json.dumps(json.loads((fdi / NOTE).read_text()) | changes))
    return read_dataset(fdi)[0]


def run(*words):
    return main(["evaluate", *map(str, words)])


class Counting(System):
    def __init__(self, stop_at=None):
        self.calls, self.stop_at = 0, stop_at

    def __call__(self, sample, pixels):
        self.calls += 1
        if self.calls == self.stop_at:
            raise KeyboardInterrupt
        return super().__call__(sample, pixels)


def test_a_rendered_set_reads_back_with_its_truth(original):
    samples = read_dataset(original)
    assert [(s.photo.name, s.fold, s.scene, len(s.vertices)) for s in samples] == [
        ("2h_001.jpg", "2fold", "hand", 6),
        ("2t_001.jpg", "2fold", "table", 6),
        ("8h_001.jpg", "8fold", "hand", 15),
        ("8t_001.jpg", "8fold", "table", 15),
    ]
    assert np.allclose(
        np.load(samples[0].mesh)[[0, 0, -1, -1], [0, -1, -1, 0]], samples[0].vertices[[0, 1, 3, 4]], atol=0.01
    )
    with pytest.raises(FileExistsError):
        write_rendered(original, 1)


@pytest.mark.parametrize(
    "vertices",
    [
        POINTS,
        sum(POINTS, []),
        [{"x": x, "y": y} for x, y in POINTS],
        [{"Y": str(y), "X": str(x)} for x, y in POINTS],
        POLYGON,
        {"shape_attributes": POLYGON},
        {"regions": [{"shape_attributes": POLYGON}]},
        [{"shape_attributes": {"name": "point", "cx": x, "cy": y}} for x, y in POINTS],
    ],
)
def test_vertices_are_accepted_in_any_plausible_spelling(fdi, vertices):
    assert annotate(fdi, vertices=vertices).vertices.tolist() == POINTS


@pytest.mark.parametrize("reference", [1, "001", "001.pdf", "reference/tiff/001.tiff", "..\\tiff\\001.tif"])
def test_a_reference_is_accepted_in_any_plausible_spelling(fdi, reference):
    assert annotate(fdi, reference=reference).reference == fdi / "reference/tiff/001.tiff"


@pytest.mark.parametrize(
    "key, value",
    [
        ("vertices", None),
        ("vertices", POINTS[:5]),
        ("vertices", "top"),
        ("vertices", [{"x": 1}] * 6),
        ("vertices", [[1, 2, 3]] * 4),
        ("vertices", [[1, None]] * 6),
        ("reference", None),
        ("reference", "002"),
    ],
)
def test_a_misfit_names_its_file_and_key(fdi, key, value):
    assert annotate(fdi, **{key: value}).fault.startswith(f"{NOTE}: the key '{key}'")


def test_run_lists_are_followed_but_not_needed(fdi):
    folder = fdi / "images/2fold/hand"
    for name in ("2h_002.jpg", "._2h_002.jpg"):
        shutil.copy(folder / "2h_001.jpg", folder / name)
    (folder / "runlist.lst").write_text("\ufeff2fold\\hand\\2h_001.jpg \r\n\r\n", encoding="utf-8")
    assert len(read_dataset(fdi)) == 4
    (folder / "runlist.lst").unlink()
    assert [sample.photo.name for sample in read_dataset(fdi)[:3]] == ["2h_001.jpg", "2h_002.jpg", "2t_001.jpg"]


@pytest.mark.parametrize(
    "text, encoding",
    [
        ("photo,reference\na/é.jpg,b.png\n", "utf-8"),
        ("My set\r\n\r\nReference; Photo\r\nb.png;a\\é.jpg\r\n;\r\n", "utf-8-sig"),
        ('photo\treference\n"a/é.jpg"\tb.png', "utf-16"),
        ("photo;reference\r\na\\é.jpg;b.png\r\n", "cp1252"),
    ],
)
def test_pairs_are_read_as_spreadsheets_save_them(tmp_path, text, encoding):
    (tmp_path / "pairs.csv").write_bytes(text.encode(encoding))
    (sample,) = read_dataset(tmp_path / "pairs.csv")
    assert (sample.photo, sample.reference) == (tmp_path / "a/é.jpg", tmp_path / "b.png")


@pytest.mark.parametrize(
    "text, message",
    [
        ("a.jpg,b.png", "no header"),
        ("photo,reference", "no photos"),
        ("photo,reference\na.jpg", "lacks"),
        ("photo,reference\na,b\na,c", "a 2 times"),
        ("photo,reference\na,1.jpg,b", "line 2: more cells"),
        ("photo,reference\n\x81,b", "line 2: this is not UTF-8"),
        ("photo,reference\n\xef\xe8\xf1\xfc\xec\xee,b", "line 2: this is not UTF-8"),  # Cyrillic in cp1251
        ("photo,reference\n\xc3\xa9,b\n\xe9,b", "line 3: this is not UTF-8"),  # UTF-8 with a stray byte
        ("photo,reference,slack\na,b,-1", "slack must be a number"),
    ],
)
def test_bad_pairs_are_refused(tmp_path, text, message):
    (tmp_path / "pairs.csv").write_bytes(text.encode("latin-1"))
    with pytest.raises(ValueError, match=message):
        read_dataset(tmp_path / "pairs.csv")


def test_a_missing_csv_is_called_missing(tmp_path):
    with pytest.raises(ValueError, match="pairs.csv: no such file"):
        read_dataset(tmp_path / "pairs.csv")


@pytest.mark.parametrize(("mode", "suffix"), [("RGBA", "png"), ("LA", "png"), ("RGBA", "tiff")])
def test_a_page_is_read_on_white(tmp_path, mode, suffix):
    ink = np.zeros((70, 70, 4), np.uint8)
    ink[0, :3, 3] = 255, 102, 0
    Image.fromarray(ink).convert(mode).save(tmp_path / f"page.{suffix}")
    assert read_page(tmp_path / f"page.{suffix}")[0, :3].tolist() == [[0] * 3, [153] * 3, [255] * 3]


def test_without_a_mesh_the_error_comes_from_the_print_or_the_row_says_why_not(fdi, out):
    (exact,) = evaluate(fdi, out / "exact", systems=["paper"], subsets=["2fold/table"], metrics=["mm"])
    Image.new("RGB", (210, 297), "white").save(fdi / "blank.png")
    (fdi / "pairs.csv").write_text(
        "photo,reference\nimages/2fold/table/2t_001.jpg,reference/tiff/001.tiff\nimages/2fold/hand/2h_001.jpg,blank.png"
    )
    matched, blank = evaluate(fdi / "pairs.csv", out / "matched", systems=["paper"], metrics=["mm"])
    assert matched["mm"] == pytest.approx(exact["mm"], abs=0.2)
    assert "mm" not in blank and "too little print" in blank["note"]
    assert "too little print" in (out / "matched/table.md").read_text(encoding="utf-8")


def test_a_metric_that_no_row_has_is_explained(original, out):
    evaluate(original, out, systems=["photo"], metrics=["tear"], limit=1)
    assert "No row has `tear`, which needs" in (out / "table.md").read_text(encoding="utf-8")


def test_the_systems_rank_as_their_geometry_says(original, out):
    rows = evaluate(
        original,
        out,
        systems=["photo", "homography", "coons", "no-v", "paper", "auto"],
        subsets=["2fold/table"],
        metrics=["ss", "mm", "tear"],
    )
    photo, homography, coons, no_v, paper, auto = rows
    assert photo["mm"] > 10 > min(homography["mm"], coons["mm"]) > 1.5 > max(paper["mm"], auto["mm"])
    assert paper["ss"] < min(homography["ss"], coons["ss"], photo["ss"])
    assert no_v["tear"] > 0.05 and paper["tear"] == 0
    assert read_results(out) == rows
    assert "| 2fold | quoted: GeoTr | 0.52 |" in (out / "table.md").read_text(encoding="utf-8")


def test_a_refusal_or_a_failure_is_scored_as_the_photo(original, out):
    class Broken(System):
        def __call__(self, sample, pixels):
            return Output(pixels[0, 0, 5])

    strict, broken, photo = evaluate(
        original,
        out,
        subsets=["2fold/table"],
        metrics=["ss", "mm"],
        systems={"strict": Unfolder(parameters=Parameters(rho_v_max=0)), "broken": Broken(), "photo": System()},
    )
    assert (strict["status"], broken["status"]) == ("refused", "failed")
    assert broken["reason"].startswith("IndexError")
    assert (strict["ss"], strict["mm"]) == (broken["ss"], broken["mm"]) == (photo["ss"], photo["mm"])


def test_bad_files_spoil_only_their_own_rows_and_are_tried_again(original, fdi, out):
    annotate(fdi, vertices=POINTS[::-1])
    (fdi / "images/2fold/table/2t_001.jpg").write_bytes(b"")
    (fdi / "annotation/8fold/hand/8h_001.jpg.json").write_text("{")
    rows = evaluate(fdi, out, systems=["photo", "homography"], metrics=["mm"])
    assert [row["status"] for row in rows] == ["ok", *["skipped"] * 5, "ok", "ok"]
    for row, cause in zip(rows[1::2], ["are crossed", "2t_001.jpg: the file is empty", "8h_001.jpg.json: Expecting"]):
        assert cause in row["reason"]
    shutil.copytree(original, fdi, dirs_exist_ok=True)
    assert {row["status"] for row in evaluate(fdi, out, systems=["photo", "homography"], metrics=["mm"])} == {"ok"}


def test_an_interrupted_run_goes_on_and_notices_a_changed_photo(fdi, out):
    with pytest.raises(KeyboardInterrupt):
        evaluate(fdi, out, systems={"a": Counting(stop_at=4)}, metrics=["mm"])
    assert len(read_results(out)) == 3
    system = Counting()
    assert len(evaluate(fdi, out, systems={"a": system}, metrics=["mm"])) == 4 and system.calls == 1
    shutil.copy(fdi / "images/2fold/hand/2h_001.jpg", fdi / "images/2fold/table/2t_001.jpg")
    evaluate(fdi, out, systems={"a": system}, metrics=["mm"])
    assert system.calls == 2
    evaluate(fdi, out, subsets=["hand"], **QUICK)
    assert len(read_results(out)) == 6  # a narrower run drops nothing


class Edited(Counting):
    def __init__(self, source):
        super().__init__()
        self.source = source

    def code(self):
        of_code.cache_clear()
        return [self.source]


def test_changed_code_outdates_its_own_rows_and_the_same_page_is_not_scored_twice(original, out, tmp_path, monkeypatch):
    (source := tmp_path / "method.py").write_text("STEPS = 1")
    both = {"edited": Edited(source), "other": Counting()}
    first = evaluate(original, out, systems=both, subsets=["2fold"], metrics=["ss"])
    source.write_text('"""Now explained."""\nSTEPS = 1  # enough')
    evaluate(original, out, systems=both, subsets=["2fold"], metrics=["ss"])
    assert both["edited"].calls == 2

    source.write_text("STEPS = 2")
    monkeypatch.delattr(Reference, "score")
    again, _ = evaluate(original, out, systems=both, subsets=["2fold/hand"], metrics=["ss"])
    assert (both["edited"].calls, both["other"].calls) == (3, 2)
    assert (again["status"], again["ss"]) == ("ok", first[0]["ss"])
    assert where(read_results(out), system="edited") == [again]
    assert read_rows(out / "outdated.csv") == where(first, system="edited")


def test_a_system_is_known_by_the_files_that_it_imports():
    auto, paper, plain_photo = (
        {file.relative_to(checksums.PACKAGE).as_posix() for file in system.code()}
        for system in (Unfolder("auto"), Unfolder("paper"), System())
    )
    assert {"pixels.py", "twins.py", "warp.py", "scanner/files/decoding.py"} <= plain_photo < paper < auto
    assert {"ridges.py", "paper/fracture.py", "scanner/paper_method.py"} <= paper - plain_photo
    assert "scanner/auto/model/solver.py" in auto - paper
    assert "__init__.py" not in auto  # which holds the version: a release is no change by itself


@pytest.mark.parametrize(("changed", "calls"), [("pixels.py", 2), ("metrics.py", 2), ("report.py", 1)])
def test_a_row_is_computed_again_after_a_change_to_code_that_it_rests_on(original, out, monkeypatch, changed, calls):
    options = {"systems": {"a": Counting()}, "subsets": ["2fold/hand"], "metrics": ["mm"]}
    evaluate(original, out, **options)
    for module in (checksums, store):
        monkeypatch.setattr(module, "of_code", lambda file: of_code(file) + (file.name == changed))
    evaluate(original, out, **options)
    assert options["systems"]["a"].calls == calls


def test_a_failed_row_is_tried_again(original, out, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(System, "__call__", lambda *_: 1 / 0)
        assert {row["status"] for row in evaluate(original, out, **QUICK)} == {"failed"}
    assert {row["status"] for row in evaluate(original, out, **QUICK)} == {"ok"}


def test_a_changed_annotation_changes_the_row_of_a_system_that_is_given_it(fdi, out):
    options = {"systems": ["homography"], "subsets": ["2fold/hand"], "metrics": ["mm"]}
    (before,) = evaluate(fdi, out, **options)
    annotate(fdi, vertices=(read_dataset(fdi)[0].vertices + (60, 0)).tolist())
    (after,) = evaluate(fdi, out, **options)
    assert before["mm"] < 10 and after["mm"] > 15


@pytest.mark.parametrize("released", [True, False])
def test_figures_of_another_ld_are_kept_apart(original, out, monkeypatch, released):
    monkeypatch.setattr(Reference, "score", lambda *_: {"ld": 33})
    old = evaluate(original, out, systems=["photo", "homography"], subsets=["2fold"], metrics=["ld"])
    if released:
        old = [row | {"inputs": "x0123abcd"} for row in old]
        write_rows(out / "results.csv", old)
        settings = json.loads((out / "settings.json").read_text())
        del settings["code"], settings["scoring"]
        (out / "settings.json").write_text(json.dumps(settings))
    monkeypatch.setattr(store, "version_of", lambda *_, **__: 0)
    monkeypatch.setattr(Reference, "score", lambda *_: {"ld": 53})
    evaluate(original, out, systems=["photo"], subsets=["2fold/hand"], metrics=["ld"])
    assert [row["ld"] for row in read_results(out)] == [53]
    assert read_rows(out / "outdated.csv") == old
    assert "moved to outdated.csv" in (out / "table.md").read_text(encoding="utf-8")


def test_other_results_are_never_overwritten(original, out, tmp_path):
    evaluate(original, out, **QUICK)
    other = shutil.copytree(original, tmp_path / "other")
    shutil.copy(other / "images/2fold/hand/2h_001.jpg", other / "images/2fold/table/2t_001.jpg")
    with pytest.raises(ValueError, match="holds the scores of other photos"):
        evaluate(other, out, **QUICK)
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(ValueError, match="would overwrite"):
        evaluate(original, tmp_path, **QUICK)
    assert (tmp_path / "results.csv").read_text() == "mine"


@pytest.mark.parametrize(
    "options, message",
    [
        ({"systems": ["geotr"]}, "no system 'geotr'"),
        ({"systems": []}, "at least one"),
        ({"limit": 0}, "at least 1"),
        ({"subsets": ["3fold"]}, "has 2fold/hand"),
        ({"metrics": ["psnr"]}, "metrics must"),
        ({"model": "absent.onnx"}, "cannot run"),
        ({"outputs": {"x": "absent"}}, "no page named"),
        ({"outputs": {"paper": "absent"}}, "name of their own"),
    ],
)
def test_wrong_options_are_refused_before_anything_is_written(original, out, options, message):
    with pytest.raises(ValueError, match=message):
        evaluate(original, out, **options)
    assert not out.exists()


def test_another_programs_pages_are_scored_and_its_name_stays_text(original, out, tmp_path):
    (pages := tmp_path / "pages").mkdir()
    shutil.copy(original / "reference/tiff/001.tiff", pages / "2h_001_geo.tiff")
    name = "=1+1|<b>[x](y)"
    perfect, missing = evaluate(original, out, systems=[], outputs={name: pages}, subsets=["2fold"], metrics=["ss"])
    assert abs(perfect["ss"]) < 0.001 and missing["ss"] > 0.5 and missing["status"] == "refused"
    with (out / "results.csv").open() as file:
        assert next(csv.DictReader(file))["system"] == f"'{name}"
    assert read_results(out)[0]["system"] == name
    assert "| =1+1&#124;&#60;b&#62;&#91;x&#93;(y) |" in (out / "table.md").read_text(encoding="utf-8")


def test_only_underscores_that_markdown_would_obey_are_escaped():
    assert plain("IMG_1 _a_ b__c") == "IMG_1 &#95;a&#95; b&#95;&#95;c"


def test_the_crop_has_twenty_pixels_of_margin_inside_the_photo():
    assert np.array(crop_box(np.array([[5, 50], [70, 95]]), (100, 200, 3))).tolist() == [[0, 30], [91, 100]]


def test_a_network_that_changes_nothing_returns_its_crop(original, monkeypatch):
    identity = lattice(np.linspace(-1, 1, 31), np.linspace(-1, 1, 45)).transpose(2, 0, 1)[None]
    monkeypatch.setattr(
        systems,
        "_network",
        lambda model: SimpleNamespace(
            get_inputs=lambda: [SimpleNamespace(name="input", type="tensor(float16)")], run=lambda *_: [identity]
        ),
    )
    sample = read_dataset(original)[0]
    pixels = read_photo(sample.photo).pixels
    output = systems.UVDoc(Path(), annotated=True)(sample, pixels)
    low, high = crop_box(sample.vertices, pixels.shape)
    assert np.allclose(output.to_photo(lattice([0, 1], [0, 1]))[[0, 1], [0, 1]], [low, high - 1], atol=0.1)
    assert (
        np.abs(
            np.asarray(Image.fromarray(output.image).resize(tuple(high - low)), int)
            - pixels[low[1] : high[1], low[0] : high[0]]
        ).mean()
        < 4
    )


def test_the_interval_is_as_wide_as_theory_says():
    values = np.random.default_rng(0).normal(5, 2, 400)
    mean, low, high = interval(values)
    assert (mean - low, high - mean) == pytest.approx([1.96 * values.std() / 20] * 2, rel=0.1)


def test_the_table_averages_photos_and_counts_refusals():
    rows = [
        {"fold": "2fold", "scene": "hand", "system": "a", **more}
        for more in ({"status": "ok", "ld": 1}, {"status": "refused", "ld": 3}, {"status": "skipped"})
    ]
    assert table(rows, ["ld", "refused"]).splitlines()[2] == "| 2fold | a | 2.00 (1.00–3.00) | 1 of 2 |"


def test_a_good_page_is_returned_and_within_the_limit():
    outcomes = [("ok", {"mm": 1.5, "warnings": "Bent."}), ("ok", {"mm": 1.6}), ("refused", {"mm": 0}), ("ok", {})]
    rows = [{"fold": "f", "scene": "s", "system": "a", "status": status, **more} for status, more in outcomes]
    assert table(rows, ["good", "warned"]).splitlines()[2] == "| f | a | 1 of 3 | 1 of 4 |"


def test_the_quoted_table_agrees_with_the_papers_conclusion():
    assert len(published()) == 48
    assert [(row["ld"], row["ed"], row["cer"]) for row in where(published(), fold="2fold", system="Unfolder")] == [
        (15.2, 1158, 0.35),
        (7.34, 941, 0.3),
    ]


def test_processes_and_threads_give_the_same_rows(fdi, out, tmp_path, capsys):
    words = [fdi, "--out", out, "--systems", "photo", "--metrics", "mm", "--jobs", 2]
    assert run(*words) == 0
    printed = capsys.readouterr()
    assert "| 8fold | photo |" in printed.out and "4 of 4 photos" in printed.err
    with ThreadPoolExecutor(2) as pool:
        assert evaluate(fdi, tmp_path / "threads", executor=pool, **QUICK) == read_results(out)
    (fdi / NOTE).unlink()
    assert run(*words) == 1
    assert "No such file" in capsys.readouterr().out


@pytest.mark.parametrize("words", [["--outputs", "pages"], ["--jobs", "0"], ["--render", "0"]])
def test_the_command_refuses_wrong_options(original, out, words):
    assert run(original, "--out", out, *words) == 2


def test_the_answers_of_released_notebooks_are_those_of_the_run_that_they_read():
    from unfolder.teaching.solutions.lesson10 import FLATTERING_MEAN, V_INTERVAL

    halves = where(read_results(Path(__file__).parents[2] / "docs/results/accuracy"), fold="2fold")
    with_v, without = where(halves, system="paper"), where(halves, system="no-v")
    assert np.mean([row["mm"] for row in where(with_v, status="ok")]) == pytest.approx(FLATTERING_MEAN, abs=1e-3)
    differences = [a["cer"] - b["cer"] for a, b in zip(with_v, without)]
    assert interval(differences)[1:] == pytest.approx(V_INTERVAL, abs=1e-3)
