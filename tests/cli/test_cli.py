"""`unfolder unfold`, as a user runs it."""

import io
import json
import os
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from PIL import ExifTags, Image
from pypdf import PdfReader

from unfolder import unfold
from unfolder.cli import job, main
from unfolder.scanner import api
from unfolder.scanner.files import reading
from unfolder.scanner.files.writing import Writer
from unfolder.scanner.found import Remark
from unfolder.scenes import render


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, halves):
    """The working folder holds letter.jpg, which knows where it was taken, and blank.png."""
    monkeypatch.chdir(tmp_path)
    exif = Image.Exif()
    exif[ExifTags.Base.ImageDescription] = "at my own address"
    exif[ExifTags.IFD.GPSInfo] = {ExifTags.GPS.GPSLatitude: (52, 31, 12), ExifTags.GPS.GPSMapDatum: "my own datum"}
    Image.fromarray(halves.photo).save("letter.jpg", quality=95, exif=exif, comment="my own comment")
    Image.new("RGB", (300, 400), "grey").save("blank.png")


SEARCHED = {}


@pytest.fixture(autouse=True)
def search_each_photo_once(monkeypatch):
    """These tests flatten the same few photos again and again, and the search takes most of that time."""

    def remembered(photo, *given, search=api.auto.search, **named):
        key = hash(photo.pixels.tobytes()), repr((photo.focal, given, named))
        if key not in SEARCHED:
            SEARCHED[key] = search(photo, *given, **named)
        return SEARCHED[key]

    monkeypatch.setattr(api.auto, "search", remembered)


def run(*arguments):
    return main(["unfold", "--dpi", "50.8", "--jobs", "1", *arguments])


def files():
    return {path.as_posix(): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def pixels(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB"))


def report(path="report.json"):
    return json.loads(Path(path).read_text())


def statuses():
    return [row["status"] for row in report()["photos"]]


def page_count(pdf):
    return len(PdfReader(io.BytesIO(pdf), strict=True).pages)


COMMAND = [sys.executable, "-m", "unfolder", "unfold", "--dpi", "50.8"]


def test_one_jpeg_loads_nothing_that_only_other_flags_need():
    code = "import sys; from unfolder.cli import main; main(['letter.jpg', '-o', 'page.jpg']); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    needless = {"html", "multiprocessing", "threadpoolctl", "unfolder.scanner.looks", "unfolder.scanner.stages"}
    assert Path("page.jpg").exists() and not loaded & needless


def test_one_photo_gives_the_librarys_page(capsys):
    assert main(["unfold", "letter.jpg", "-o", "page.png"]) == 0
    assert np.array_equal(pixels("page.png"), unfold("letter.jpg").image)
    assert capsys.readouterr().out == "letter.jpg -> page.png (2 x 1 panels, 210 x 297 mm)\n"


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--method paper", {"method": "paper"}),
        ("--paper letter --rotate 90", {"paper": "letter", "rotate": 90}),
        ("--paper 100x150", {"paper": (100, 150)}),
        ("--panels 2x2", {"panels": (2, 2)}),
        ("--look bw", {"look": "bw"}),
        ("--look color --paper 4x6in", {"look": "colour", "paper": (101.6, 152.4)}),
        ("--rotate 0", {"rotate": 0}),
        ("--even-light", {"even_light": True}),
        ("--vertices 9,9;500,9;500,700;9,700", {"vertices": [(9, 9), (500, 9), (500, 700), (9, 700)]}),
    ],
)
def test_flags_mean_what_the_librarys_options_do(flags, options):
    assert run("letter.jpg", *flags.split()) == 0
    assert np.array_equal(pixels("unfolded/letter.png"), unfold("letter.jpg", dpi=50.8, **options).image)


@pytest.mark.parametrize(("name", "kind"), [("p.png", "PNG"), ("p.JPG", "JPEG"), ("p.tiff", "TIFF")])
def test_a_page_has_its_format_and_dpi_and_nothing_of_the_photos_metadata(name, kind):
    assert run("letter.jpg", "-o", name) == 0
    with Image.open(name) as page:
        assert (page.format, page.size) == (kind, (420, 594))
        assert float(page.info["dpi"][0]) == pytest.approx(50.8, abs=0.3)
        assert not page.getexif().get_ifd(ExifTags.IFD.GPSInfo)
    assert b"my own" in files()["letter.jpg"] and b"my own" not in files()[name]


def test_a_pdf_has_a_page_of_true_size_for_each_flattened_photo():
    Image.fromarray(render(16, panels=(1, 1), paper=(215.9, 279.4), roll=90).photo).save("wide.png")
    assert run("letter.jpg", "blank.png", "wide.png", "-o", "all.pdf", "--rotate", "0") == 1
    boxes = [list(page.mediabox) for page in PdfReader("all.pdf", strict=True).pages]
    assert np.allclose(boxes, [(0, 0, 595.276, 841.89), (0, 0, 792, 612)])
    assert b"my own" not in files()["all.pdf"]


@pytest.mark.parametrize("out", ["page.png", "pages.pdf", "pages"])
def test_a_refused_photo_is_not_saved(out, capsys):
    before = files()
    assert run("blank.png", "-o", out) == 1
    assert files() == before and "blank.png: refused: No sheet" in capsys.readouterr().err


def test_a_folder_is_done_by_several_processes_past_a_bad_file():
    Path("broken.jpg").write_bytes(files()["letter.jpg"][:5000])
    Path("notes.txt").write_text("not a photo")
    words = [".", "-o", "pages", "--format", "jpg", "--jobs", "2", "--report", "report.json"]
    done = subprocess.run([*COMMAND, *words], capture_output=True, text=True)
    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert "[3/3]" in done.stdout and "1 flattened, 1 refused, 1 failed; 1 other" in done.stdout
    assert [path.name for path in Path("pages").iterdir()] == ["letter.jpg"]
    blank, broken, letter = report()["photos"]
    assert report()["format"] == 1 and (blank["status"], broken["status"]) == ("refused", "failed")
    assert "truncated" in broken["reason"]
    assert (letter["panels"], letter["paper_mm"]) == ([2, 1], [210, 297])
    assert np.allclose(letter["vertices"], unfold("letter.jpg").vertices, atol=0.02)


def test_photos_with_one_stem_get_a_page_each_and_one_named_twice_gets_one(capsys):
    Path("other").mkdir()
    for name in ("other/letter.jpg", "LETTER.jpeg", "letter-2.jpg"):
        shutil.copy("letter.jpg", name)
    assert run("letter.jpg", "other", "LETTER.jpeg", "letter-2.jpg", "./letter.jpg") == 0
    assert {path.stem for path in Path("unfolded").iterdir()} == {"letter", "letter-3", "LETTER-4", "letter-2"}
    assert "named more than once, and taken once: letter.jpg" in capsys.readouterr().err


@pytest.mark.parametrize("flags", [["-o", "kept.png"], ["-o", "kept.pdf"], ["--report", "kept.json"]])
def test_an_existing_file_is_replaced_only_when_told(flags, capsys):
    Path(flags[1]).write_text("precious")
    before = files()
    assert run("letter.jpg", *flags) == 2
    assert files() == before and "--overwrite" in capsys.readouterr().err
    assert run("letter.jpg", *flags, "--overwrite") == 0
    assert files()[flags[1]] != b"precious"


@pytest.mark.parametrize("flags", [["-o", "letter.jpg"], ["-o", "link.jpg"], ["--report", "letter.jpg"]])
def test_an_input_is_never_replaced(flags, capsys):
    Path("link.jpg").hardlink_to("letter.jpg")
    before = files()
    assert run("letter.jpg", *flags, "--overwrite") == 2
    assert files() == before and "is one of the photos" in capsys.readouterr().err


def test_a_page_beside_its_photo_takes_another_name():
    before = files()
    assert run("letter.jpg", "-o", ".", "--format", "jpg", "--overwrite") == 0
    assert set(files()) - set(before) == {"letter-2.jpg"} and before.items() <= files().items()


@pytest.mark.parametrize("out", ["page.png", "page.pdf"])
def test_a_write_that_fails_half_way_leaves_the_old_file_and_a_true_report(out, capsys):
    resource = pytest.importorskip("resource")
    Path(out).write_text("precious")
    before, limits = files(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (5000, limits[1]))  # as if the disk were nearly full
    try:
        code = run("letter.jpg", "-o", out, "--overwrite", "--report", "report.json")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    said = capsys.readouterr()
    assert code == 2 and f"cannot write {out}: File too large" in said.err and "->" not in said.out
    assert statuses() == ["failed"]
    Path("report.json").unlink()
    assert files() == before


@pytest.mark.parametrize("method", ["auto", "paper"])
def test_stages_are_pictured_for_a_page_and_for_a_refusal(method):
    assert run("letter.jpg", "blank.png", "--method", method, "--stages", "why") == 1
    letter, blank = (sorted(Path("why").glob(f"{stem}-*.png")) for stem in ("letter", "blank"))
    assert len(letter) >= 4 and len(blank) >= 2
    assert len({path.read_bytes() for path in letter}) == len(letter)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("missing.jpg", "no such file"),
        ("letter.jpg -o page.gif", "cannot write .gif"),
        ("letter.jpg blank.png -o page.png", "do not fit"),
        ("letter.jpg -o letter.jpg/page.png", "cannot write"),
        ("letter.jpg --dpi 9000", "limit"),
        ("letter.jpg --paper foolscap", "paper must"),
        ("letter.jpg --panels three", "--panels"),
        ("letter.jpg --vertices 1,2,3", "--vertices"),
        ("letter.jpg --vertices 9,9;500,700;500,9;9,700", "crossed"),
        ("letter.jpg --paper 8.5x11", "8.5x11in"),
        ("letter.jpg --quality 0", "quality must"),
        ("letter.jpg --look sepia", "look must"),
        ("letter.jpg --format gif", "cannot write gif"),
        ("letter.jpg --refine", "give vertices"),
        ("letter.jpg blank.png -o -", "--format pdf"),
        ("letter.jpg -o - --report -", "both"),
        ("letter.jpg blank.png -o a.pdf --skip-existing", "written whole"),
        ("https://example.com/a.jpg?size=2", "this is a URL"),
        ("*.heic", "no such file"),
        ("letter.jpg --jobs 0", "--jobs"),
        ("letter.jpg -o a.png --report a.png", "both"),
        ("letter.jpg -o a.png --format jpg", "does not agree"),
    ],
)
def test_bad_usage_is_one_line_and_writes_nothing(arguments, cause, capsys):
    before = files()
    assert run(*arguments.split()) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line and files() == before


def test_control_codes_in_a_file_name_are_shown_not_obeyed(capsys):
    assert run("a\x1b[2J\nb.jpg") == 2
    assert capsys.readouterr().err == "a\\x1b[2J\\nb.jpg: failed: no such file\n"


def test_a_screenshots_name_is_printed_as_it_is(capsys):
    name = "Screenshot at 9.41\u202fAM \U0001f469\u200d\U0001f4bb.jpg"
    shutil.copy("letter.jpg", name)
    assert run(name, "-o", "page.png") == 0
    assert capsys.readouterr().out.startswith(f"{name} -> ")


@pytest.mark.parametrize("words", ["letter.jpg --dpi 20", "--dpi 20 letter.jpg"])
def test_the_word_unfold_may_be_left_out(words):
    assert main(words.split()) == 0 and Path("unfolded/letter.png").exists()


def test_a_mistyped_command_is_not_taken_for_a_photo(capsys):
    with pytest.raises(SystemExit):
        main(["evalute", "letter.jpg"])
    assert "evaluate" in capsys.readouterr().err and not Path("unfolded").exists()


def test_quality_sets_the_size_of_a_jpeg_and_of_a_pdf():
    for kind in ("jpg", "pdf"):
        assert run("letter.jpg", "-o", f"fine.{kind}") == run("letter.jpg", "-o", f"low.{kind}", "--quality", "30") == 0
        assert len(files()[f"low.{kind}"]) < 0.6 * len(files()[f"fine.{kind}"])


def test_every_page_of_a_tiff_is_taken(halves):
    photo = Image.fromarray(halves.photo)
    photo.save("scan.tif", save_all=True, append_images=[Image.new("L", (99, 99)), photo])
    assert run("scan.tif", "--report", "report.json") == 1
    assert sorted(os.listdir("unfolded")) == ["scan-p1.png", "scan-p3.png"]
    rows = [(row["photo"], row["page"], row["status"], row["warnings"]) for row in report()["photos"]]
    assert rows == [("scan.tif", 1, "flattened", []), ("scan.tif", 2, "refused", []), ("scan.tif", 3, "flattened", [])]


def test_a_pdfs_missing_pages_are_named_or_kept(capsys):
    assert run("letter.jpg", "blank.png", "-o", "short.pdf") == 1
    said = capsys.readouterr()
    assert "short.pdf lacks page 2 (blank.png); --keep-refused" in said.err and "1 page -> short.pdf" in said.out
    assert run("letter.jpg", "blank.png", "-o", "all.pdf", "--keep-refused", "--report", "report.json") == 1
    assert page_count(files()["all.pdf"]) == 2 and "lacks" not in capsys.readouterr().err
    assert report()["photos"][1]["kept"] == "all.pdf"
    assert run("blank.png", "--keep-refused") == 1
    assert np.array_equal(pixels("unfolded/blank.png"), pixels("blank.png"))


def test_a_reader_that_goes_away_costs_no_page():
    reading, writing = os.pipe()
    os.close(reading)
    words = [".", "-o", "all.pdf", "--jobs", "1", "--report", "report.json"]
    done = subprocess.run([*COMMAND, *words], stdout=writing, stderr=writing)
    os.close(writing)
    assert done.returncode == 1 and page_count(files()["all.pdf"]) == 1 and statuses() == ["refused", "flattened"]


@pytest.mark.parametrize(
    "flags", ["-o blank.png/a.pdf", "-o blank.png/pages", "--report blank.png/r", "--stages blank.png", "-o {}.pdf"]
)
def test_an_unwritable_output_is_noticed_before_any_work(flags, monkeypatch, capsys):
    monkeypatch.setattr(job, "unfold", lambda *_, **__: pytest.fail("the work began"))
    assert run("letter.jpg", *flags.format("long" * 99).split()) == 2
    assert "cannot write" in capsys.readouterr().err


@pytest.fixture
def three(monkeypatch):
    """Three photos in a folder, and the list of those that have been worked on."""
    Path("three").mkdir()
    for number in (1, 2, 10):
        shutil.copy("letter.jpg", f"three/{number}.jpg")
    seen = []
    monkeypatch.setattr(
        job, "unfold", lambda photo, **options: seen.append(Path(photo).stem) or unfold(photo, **options)
    )
    return seen


def ctrl_c_while_a_file_is_written(monkeypatch):
    write = Writer.write

    def interrupted(*arguments):
        monkeypatch.setattr(Writer, "write", write)
        write(*arguments)
        for _ in range(2):
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Writer, "write", interrupted)


@pytest.fixture
def keyboard():
    """A background job inherits deafness to Ctrl-C."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_an_interrupted_batch_has_its_report_and_is_continued(three, keyboard, monkeypatch, capsys):
    ctrl_c_while_a_file_is_written(monkeypatch)
    assert run("three", "--report", "report.json") == 130
    assert statuses() == ["flattened", "failed", "failed"] and report()["photos"][1]["reason"] == "interrupted"
    assert run("three", "--report", "report.json", "--skip-existing") == 0
    assert three == ["1", "2", "10"] and statuses() == ["flattened"] * 3
    assert "2 flattened, 0 refused, 0 failed; 1 done before" in capsys.readouterr().out
    assert run("three", "--skip-existing") == 0 and len(three) == 3


def test_continuing_replaces_no_file_but_a_report(capsys):
    Path("notes.json").write_text('{"format": 1}')
    assert run("letter.jpg", "--report", "notes.json", "--skip-existing") == 2
    assert report("notes.json") == {"format": 1}


@pytest.mark.parametrize("where", ["unfolder.cli.job.unfold", "unfolder.cli.inputs.read_header"])
def test_lack_of_memory_is_one_line_and_no_refusal(where, monkeypatch, capsys):
    monkeypatch.setattr(where, lambda *_, **__: np.empty(2**60, np.uint8))
    assert run("letter.jpg") == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "out of memory" in line


def test_opencvs_lack_of_memory_is_named_too(monkeypatch, capsys):
    monkeypatch.setattr(job, "unfold", lambda *_, **__: cv2.resize(np.zeros((2, 2, 4)), (2**28, 2**28)))
    assert run("letter.jpg") == 2 and "out of memory" in capsys.readouterr().err


def test_standard_input_that_never_ends_is_refused(monkeypatch, capsys):
    endless = SimpleNamespace(read=lambda count: bytes(count))
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=endless, isatty=lambda: False))
    monkeypatch.setattr(reading, "MAX_STREAM", 3_000_000)
    assert run("-") == 2 and "longer than 3 MB" in capsys.readouterr().err


@pytest.mark.skipif(os.name == "nt", reason="Windows has no modes")
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_permissions(mode):
    for name in ("page.pdf", "report.json"):
        Path(name).touch()
        Path(name).chmod(mode)
    assert run("letter.jpg", "-o", "page.pdf", "--report", "report.json", "--overwrite") == 0
    assert [Path(name).stat().st_mode & 0o777 for name in ("page.pdf", "report.json")] == [mode, mode]


@pytest.mark.parametrize("format", ["jpg", "png", "tif"])
def test_a_batch_does_not_take_its_own_pages_for_photos(format, capsys):
    Path("blank.png").unlink()
    shutil.copy("letter.jpg", "letter-2.jpg")  # named like a page, but a photo
    flags = ["-o", ".", "--format", format, "--skip-existing"]
    assert run(".", *flags) == 0
    after_one_run = files()
    assert run(".", *flags) == run(*after_one_run, *flags) == 0
    assert files() == after_one_run and len(after_one_run) == 4
    assert "since unfolder wrote them" in capsys.readouterr().err
    page = min(set(after_one_run) - {"letter.jpg", "letter-2.jpg"})
    assert run(page, *flags, "--keep-refused") < 2 and len(files()) == 5  # named alone, it is meant


def test_a_file_system_without_inode_numbers_loses_no_subfolder(monkeypatch):
    def without_inode(*arguments, stat=os.stat, **keywords):
        mode, _, *rest = stat(*arguments, **keywords)
        return os.stat_result((mode, 0, *rest))

    Path("box/inner").mkdir(parents=True)
    for name in ("box/a.jpg", "box/inner/b.jpg"):
        shutil.copy("letter.jpg", name)
    monkeypatch.setattr(os, "stat", without_inode)
    assert run("box", "-r") == 0 and {"unfolded/a.png", "unfolded/inner/b.png"} <= set(files())
    assert run("box/a.jpg", "-o", "box/inner/../a.jpg", "--overwrite") == 2


def test_ctrl_c_while_the_libraries_load_is_no_traceback(keyboard):
    code = """if True:
        import signal, sys
        sys.addaudithook(lambda event, args: event == "import" and args[0] == "cv2" and once and once.pop()(2))
        once = [signal.raise_signal]
        from unfolder.cli import main
        sys.exit(main(["letter.jpg"]))
    """
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "unfolder: interrupted\n")


def test_patterns_and_the_home_folder_are_expanded_where_the_shell_did_not(three, monkeypatch, tmp_path):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    assert run("~/three/*.jpg", "-o", "~/pages", "--report", "~/report.json") == 0
    assert three == ["1", "2", "10"] and len(os.listdir("pages")) == len(statuses()) == 3
    shutil.copy("letter.jpg", "three/[1].jpg")
    assert run("three/[1].jpg") == 0 and three[3:] == ["[1]"]


def test_a_dash_is_standard_input_and_output(monkeypatch, capsysbinary):
    before = files()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(before["letter.jpg"])))
    assert run("-", "-o", "-") == 0
    assert np.array_equal(pixels(io.BytesIO(capsysbinary.readouterr().out)), unfold("letter.jpg", dpi=50.8).image)
    assert run("letter.jpg", "blank.png", "-o", "-", "--format", "pdf", "--keep-refused") == 1
    assert page_count(capsysbinary.readouterr().out) == 2 and files() == before
    assert run("letter.jpg", "--report", "-") == 0
    assert json.loads(capsysbinary.readouterr().out)["photos"][0]["status"] == "flattened"


def test_what_a_folder_holds_is_taken_or_named(capsys):
    Path("box/inner").mkdir(parents=True)
    for name in ("a.HIF", "b.MPO", "inner/a.jpg", "notes.txt"):
        shutil.copy("letter.jpg", f"box/{name}")
    assert run("box", "--report", "report.json") == 0
    assert sorted(os.listdir("unfolded")) == ["a.png", "b.png"]
    assert f"box{os.sep}notes.txt; --recursive" in capsys.readouterr().err
    assert [Path(name).name for name in report()["passed_over"]] == ["inner", "notes.txt"]

    Path("box/inner/back").symlink_to(Path("box").absolute())
    for _ in range(2):  # the second run must not take the first one's pages for photos
        assert run("box", "--recursive", "-o", "box/pages", "--skip-existing") == 0
    pages = {name.removeprefix("box/pages/") for name in files() if name.startswith("box/pages/")}
    assert pages == {"a.png", "b.png", "inner/a.png"}


def test_warnings_and_notes_are_shown_and_strict_refuses_with_the_outline(monkeypatch, capsys):
    search = api.auto.search
    remarks = {"warnings": (Remark("corner", "A corner is missing."),), "notes": (Remark("bent", "It was bent."),)}
    monkeypatch.setattr(api.auto, "search", lambda *given, **named: replace(search(*given, **named), **remarks))
    assert run("letter.jpg", "--report", "report.json") == 0
    said = capsys.readouterr()
    assert said.err == "letter.jpg: warning: A corner is missing. [corner]\n"
    assert said.out.endswith("letter.jpg: note: It was bent. [bent]\n")
    (page,) = report()["photos"]
    assert (page["warnings"], page["warning_names"]) == (["A corner is missing."], ["corner"])
    assert (page["notes"], page["note_names"]) == (["It was bent."], ["bent"])
    assert run("letter.jpg", "--strict", "-o", "strict.png", "--report", "strict.json") == 1
    (refusal,) = report("strict.json")["photos"]
    assert (refusal["status"], refusal["reason"]) == ("refused", "A corner is missing.")
    assert refusal["outline"] == page["vertices"] and not Path("strict.png").exists()


def test_refine_pulls_rough_corners_onto_the_sheet(halves):
    corners = halves.vertices[[0, 1, 3, 4]]
    rough = " ".join(f"{x + 3},{y - 3}" for x, y in corners)
    assert run("letter.jpg", "--vertices", rough, "--refine", "--report", "report.json") == 0
    found = np.array(report()["photos"][0]["vertices"])
    assert np.linalg.norm(found[:, None] - corners, axis=-1).min(axis=0).max() < 2


@pytest.mark.parametrize(("flags", "passed_on", "reported"), [([], None, 0), (["--rotate", "0"], 0, 0)])
def test_rotate_left_out_is_not_rotate_0_yet_the_report_keeps_its_number(flags, passed_on, reported, monkeypatch):
    seen = {}
    monkeypatch.setattr(job, "unfold", lambda photo, **options: seen.update(options) or unfold(photo, **options))
    assert run("letter.jpg", "--report", "report.json", *flags) == 0
    assert seen["rotate"] == passed_on
    assert (report()["options"]["rotate"], report()["options"]["rotate_given"]) == (reported, bool(flags))
