"""Downloading and loading the reader's work on the built site. Run with `make test-site`."""

import io
import re
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect
from site_driver import (
    JOIN,
    LESSON_02,
    STORED,
    STORED_BY_0_4_0,
    answering,
    downloaded,
    files_in,
    press,
    store,
    upload,
    verdict_of,
    write,
)
from website.serving import SITE

from unfolder.teaching import mine
from unfolder.teaching.checker.exercises import judge_source

pytestmark = pytest.mark.site
OTHER_JOIN = b"import numpy as np\r\n\r\n\r\ndef join(p, q):\r\n    return -np.cross([*p, 1], [*q, 1])\r\n"
MEET = b"import numpy as np\ndef meet(a, b):\n    x, y, w = np.cross(a, b)\n    return x / w, y / w\n"


@pytest.fixture(scope="module")
def work_page(visit_once):
    return visit_once("work.html")


@pytest.fixture
def page(work_page):
    store(work_page, STORED)
    work_page.evaluate("new Promise((done) => (indexedDB.deleteDatabase('unfolder').onsuccess = () => done()))")
    return work_page


def zipped(files):
    archive = io.BytesIO()
    with ZipFile(archive, "w") as written:
        for name, data in files.items():
            written.writestr(name, data)
    return archive.getvalue()


def load(page, name, data):
    upload(page, "#work input", name, data)
    return verdict_of(page.locator("#work")).inner_text()


def work(page):
    return files_in(downloaded(page, "Download my work"))


def test_stored_work_opens_whole_and_its_download_suits_the_notebooks(page, tmp_path, monkeypatch):
    expect(page.locator(".tasks .solved")).to_have_text(["✓ join", "✓ fourth_post", "✓ erase_print", "✓ line_of_peak"])
    with ZipFile(downloaded(page, "Download my work")) as archive:
        archive.extractall(tmp_path)
    for key, text in STORED.items():
        assert (tmp_path / key.replace("unfolder/1", "my_work")).read_text() == text
    monkeypatch.setenv("UNFOLDER_MY_WORK", str(tmp_path / "my_work"))
    assert {mine(name).__module__ for name in ("join", "erase_print", "line_of_peak")} == {"my_work"}
    assert judge_source("fourth_post", (tmp_path / "my_work/fourth_post.json").read_text()).passed


def test_all_that_release_0_4_0_stored_is_in_the_download(page):
    store(page, STORED_BY_0_4_0)
    stored = {
        key.replace("unfolder/1", "my_work"): text.encode() for key, text in STORED_BY_0_4_0.items() if "/" in key
    }
    assert work(page) == stored | {"my_work/.gitignore": b"*\n"}


@pytest.mark.parametrize(
    ("name", "data", "why"),
    [
        ("unfolder-course.zip", None, "it is the course itself"),
        ("meet.py", b"def meet(a, b:\n    return 1", "meet.py does not count.*SyntaxError in line 1"),
        ("join.py", b"def join(p, q):\n    return p", "join.py does not count"),
        ("<i>.zip", b"no zip", "invalid zip"),
    ],
    ids=["the course", "a syntax error", "a wrong answer", "no zip"],
)
def test_what_is_no_work_is_refused_with_its_reason(page, name, data, why):
    before = work(page)
    said = load(page, name, data or (SITE / name).read_bytes())
    assert re.match(f"Nothing was loaded from {name}.*{why}", said, re.DOTALL)
    assert work(page) == before


def test_the_dialog_names_what_would_be_lost_and_cancel_keeps_it(page):
    load(page, "first.zip", zipped({"my_work/drafts/tear.txt": "1", "my_work/photo.jpg": "one"}))
    archive = zipped({"my_work/join.py": OTHER_JOIN, "my_work/meet.py": MEET, "my_work/photo.jpg": "two"})
    before = work(page)
    with answering(page, False) as asked:
        assert "Kept this browser's version of join, meet, photo.jpg" in load(page, "work.zip", archive)
    lost = ["your solution of join", "your unfinished code for meet", "the file photo.jpg"]
    assert re.findall("• (.*)", *asked) == lost and work(page) == before
    with answering(page, True):
        assert load(page, "work.zip", archive) == "Loaded 2 solved exercises."
    assert files_in(io.BytesIO(archive)).items() <= work(page).items()


def test_a_loaded_draft_or_broken_file_deletes_no_solution(page):
    archive = zipped({"my_work/drafts/join.txt": "def join", "my_work/erase_print.py": "def ("})
    with answering(page, True):
        assert "The answer that passed in this browser is still kept" in load(page, "work.zip", archive)
    for name in ("join.py", "erase_print.py"):
        assert work(page)[f"my_work/{name}"].decode() == STORED[f"unfolder/1/{name}"]


def test_a_loaded_folder_loses_no_file_though_it_may_not_count(page):
    folder = {
        "my_work/cross_ratio.py": b"def cross_ratio(a, b, c, d):\n    return (c - a) / (c - b) * (d - b) / (d - a)",
        "my_work/thin.py": "import scipy  # déjà vu: a browser cannot run this\r\n".encode(),
        "my_work/attempts/tear.txt": b"# why\ndef tear(): pass",
        "my_work/helper.py": b"\xff not UTF-8",
        "my_work/lab/photos/one.jpg": bytes(range(256)),
    }
    in_the_course = {f"course/notebooks/{name}": data for name, data in folder.items()}
    said = load(
        page, "work.zip", zipped(in_the_course | {"course/unfolder/__init__.py": "", "course/unfolder/warp.py": ""})
    )
    assert re.match(
        "Loaded 1 solved exercise, and your code for 1 more.*thin.py does not count.*scipy", said, re.DOTALL
    )
    page.reload()
    expect(page.locator(".total")).to_contain_text("You have solved 5 of")
    assert folder.items() <= work(page).items()


def test_a_browser_that_will_not_store_says_so_and_still_gives_the_work(visit):
    refuse = "const set = Storage.prototype.setItem; Storage.prototype.setItem = function (key, value) {"
    refuse += "if (key.startsWith('unfolder')) throw new DOMException('full'); set.call(this, key, value); }"
    page = visit(LESSON_02, script=refuse)
    write(page, "join", JOIN)
    expect(page.locator("#task-join").get_by_role("alert")).to_contain_text("will not store")
    with page.expect_download() as download:
        press(page, "join", "Download it")
    assert files_in(download.value.path())["my_work/drafts/join.txt"] == JOIN.encode()
