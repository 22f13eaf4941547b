"""Exercises, the proof and the homework on the built site. Run with `make test-site`."""

import inspect
import re
import string

import homework_solutions
import pytest
from playwright.sync_api import expect
from site_driver import (
    DESKTOP,
    JOIN,
    LESSON_02,
    LESSON_06,
    STORED,
    STORED_BY_0_4_0,
    answering,
    check,
    downloaded,
    editor,
    files_in,
    plain,
    press,
    store,
    verdict_of,
    write,
)

pytestmark = pytest.mark.site
NOTE_PERSIST = "if (navigator.storage) navigator.storage.persist = async () => (window.askedToPersist = true)"
FOCUS = "document.activeElement"


@pytest.fixture(scope="module")
def lesson(visit_once):
    return visit_once(LESSON_02, DESKTOP, script=NOTE_PERSIST)


@pytest.fixture
def page(lesson):
    store(lesson, {})
    return lesson


def test_every_printable_character_can_be_typed(page):
    line = "# " + string.digits + string.ascii_letters + string.punctuation
    write(page, "join", line)
    assert editor(page, "join").inner_text() == line


def test_a_slip_is_named_and_printing_is_folded_capped_and_last(page):
    slip = check(page, "meet", "def meet(a, b):\n    print('<b>text</b>\\n' * 999)\n    return np.cross(a, b)[:2]")
    assert re.match("Not right yet.*divided.*expected = .*What your code printed", slip.inner_text(), re.DOTALL)
    assert not re.search("cell|stands in|show_solution|text</b>", slip.inner_text())
    slip.locator("summary").click()
    assert slip.locator("details pre").inner_text() == "<b>text</b>\n" * 20 + "[and more]"


def test_a_print_left_in_an_earlier_function_does_not_bury_a_later_verdict(page):
    check(page, "join", JOIN.replace(":\n", ":\n    print(p, q)\n"))
    later = "def meet(a, b):\n    join((0, 0), (1, 1))\n    x, y, w = np.cross(a, b)\n    return x / w, y / w"
    lines = list(filter(None, check(page, "meet", later).inner_text().splitlines()))
    assert lines[0].startswith("Correct.")
    assert lines[1:] == ["It ran with your join.", "What your code printed"]


def test_changed_code_is_shown_as_unchecked_and_the_kept_answer_is_offered(page):
    task, badge = page.locator("#task-join"), page.locator("#task-join .badge-solved")
    assert re.match("Correct.*later exercises will use your join", check(page, "join", JOIN).inner_text())
    assert badge.inner_text() == "✓ Solved"
    page.keyboard.type("[:2]")
    assert badge.inner_text() == "This text is unchecked" and "Correct" not in task.inner_text()
    press(page, "join", "Check")
    assert verdict_of(task).inner_text().startswith("Not right yet") and badge.inner_text() == "This text fails"

    task.get_by_text("Your kept answer").click()
    assert task.locator(".kept pre").inner_text() == JOIN
    with answering(page, True):
        press(page, "join", "Put it back")
        assert editor(page, "join").inner_text() == JOIN and badge.inner_text() == "✓ Solved"
        press(page, "join", "Delete kept answer")
    assert badge.inner_text() == "" and page.evaluate("localStorage['unfolder/1/join.py']") is None


def test_a_right_answer_that_fails_by_itself_is_not_called_kept(page):
    source = "globals()['ONE'] = 1\n" + JOIN.replace("1]", "ONE]")
    assert re.search("could not be kept.*ONE", check(page, "join", source).inner_text(), re.DOTALL)
    assert page.locator("#task-join .badge-solved").inner_text() == ""


def test_the_download_has_failed_attempts_and_ends_the_reminder(page):
    reminder = page.locator(".reminder")
    expect(reminder).to_be_hidden()
    for name, source in [("join", JOIN + "[:2]"), ("join", JOIN), ("fourth_post", "120")]:
        check(page, name, source)
    assert "seven days" in reminder.inner_text() and page.evaluate("askedToPersist")
    files = files_in(downloaded(page, "Download them"))
    names = [".gitignore", "attempts/fourth_post.txt", "drafts/fourth_post.txt", "drafts/join.txt", "join.py"]
    assert sorted(files) == [f"my_work/{name}" for name in names]
    assert files["my_work/attempts/fourth_post.txt"].endswith(b"\n120.0")
    expect(reminder).to_be_hidden()


@pytest.mark.parametrize(
    ("name", "source", "words"),
    [
        ("fourth_post", "gap = 7\n900 / gap", "^Correct"),
        ("fourth_post", "fourth_post = 900 / 7\nfourth_post > 0", "^Correct"),
        ("fourth_post", "gap = 7", "gives no answer"),
        ("fourth_post", "fourth_post = ...", "^Not answered yet"),
        ("fourth_post", "1 / 0", "ZeroDivisionError.*In the line: 1 / 0"),
        ("join", JOIN + "\njoin((0, 0), (1, 0)).tolist()", r"^Correct.*last line gives\n\[0, 1, 0\]"),
        ("join", "import sympy\n" + JOIN, "sympy is not on this page.*only in lesson 06"),
    ],
    ids=["bare", "named", "no answer", "blank", "error", "a function tried", "sympy"],
)
def test_a_message_is_true_on_the_site(page, name, source, words):
    assert re.search(words, check(page, name, source).inner_text(), re.DOTALL)


def test_tab_indents_and_escape_leaves(page):
    for name in ("join", "fourth_post"):
        write(page, name, "x")
        page.keyboard.press("Tab")
        assert editor(page, name).text_content() == "    x"
        expect(page.locator(f"#task-{name}").get_by_text("Esc leaves the editor")).to_be_visible()
        page.keyboard.press("Escape")
        assert page.evaluate(f"{FOCUS}.textContent") == "Check"


def test_tab_passes_through_a_lesson_with_few_stops_and_changes_nothing(page):
    page.evaluate("MathJax.startup.promise")
    page.locator("article h1").click()
    stops = []
    while len(stops) < 100:
        page.keyboard.press("Tab")
        if not page.evaluate(f"Boolean({FOCUS}.closest('article'))"):
            break
        stops.append(page.evaluate(f"{FOCUS}.matches('.cm-content') ? 'editor' : {FOCUS}.tagName"))
    assert stops.count("editor") == page.locator(".task").count()
    assert "MJX-CONTAINER" not in stops and len(stops) < 50, stops
    assert not page.evaluate("Object.keys(localStorage).filter((key) => key.startsWith('unfolder'))")


@pytest.mark.parametrize("stored", [STORED, STORED_BY_0_4_0], ids=["format 1", "0.4.0"])
def test_work_that_an_earlier_release_stored_opens(page, stored):
    store(page, stored)
    assert "# unfinished" in editor(page, "meet").inner_text()
    assert page.locator("#task-join .badge-solved").inner_text() == "✓ Solved"
    assert editor(page, "fourth_post").inner_text() == "fourth_post = 900 / 7"
    assert page.locator("#task-fourth_post .kept pre").text_content() == "128.57142857142858"


def test_a_reader_stops_a_loop_and_goes_on_after_a_reload_and_in_the_homework(page, address):
    check(page, "join", JOIN)
    write(page, "cross_ratio", "def cross_ratio(*t):\n    while True:\n        print(t)")
    press(page, "cross_ratio", "Check")
    expect(page.locator("#task-cross_ratio .verdict")).to_contain_text("Running")
    press(page, "cross_ratio", "Stop")
    expect(page.locator("#task-cross_ratio .verdict")).to_contain_text("Stopped")

    page.reload()
    expect(editor(page, "cross_ratio")).to_contain_text("while True")
    expect(page.locator("#task-join")).to_contain_text("Solved")
    assert not page.workers  # Python waits until it is needed
    page.goto(f"{address}notebooks/homework.html")
    expect(page.locator(".bd-sidenav a[href*='02_homo'] .solved-count")).to_have_text("1/6")
    assert page.locator(".task").count() == 4 and not page.get_by_text("Solution", exact=True).count()
    wrong = "def focal_length(ends, width, height):\n    return abs(join(*ends[0])[0])"
    assert re.match("Not right yet.*It ran with your join", check(page, "focal_length", wrong).inner_text(), re.DOTALL)
    right = plain(inspect.getsource(homework_solutions.make_round))
    assert re.match("Correct. All 8 trials.*kept", check(page, "make_round", right).inner_text())
    page.goto(address + LESSON_02)


def test_a_step_of_the_proof_can_be_broken_and_mended(visit):
    page, fetched = visit(LESSON_06, DESKTOP), []
    page.context.on("request", lambda request: fetched.append(request.url))
    step = page.locator(".proof-step", has_text="def mapped")
    assert "Correct" in check(page, "nearness_from_mark", "1 / 3").inner_text()
    assert not [url for url in fetched if "sympy" in url]

    step.locator(".cm-content").click()
    page.keyboard.press("Control+End")
    page.keyboard.press("ArrowLeft")
    page.keyboard.type(" / 2")
    page.keyboard.press("Shift+Enter")
    expect(step.get_by_text(re.compile("(Loading|Starting) SymPy")).locator("progress")).to_be_visible()
    assert re.match(r"This step fails.*SymPy disagrees.*line: confirm\(", verdict_of(step).inner_text(), re.DOTALL)
    for _ in " / 2":
        page.keyboard.press("Backspace")
    page.keyboard.press("Shift+Enter")
    assert verdict_of(step).inner_text().split("\n\n") == ["This step ran.", "SymPy agrees."]

    by_sympy = "k = sp.Symbol('k')\nsp.solve(0.5 * (1 - 0.6 * k) - 0.4, k)[0]"
    assert "Correct" in check(page, "nearness_from_mark", by_sympy).inner_text()
