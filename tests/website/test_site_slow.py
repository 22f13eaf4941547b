"""The long runs of the built site, in Chromium and WebKit. Run with `make test-site-slow`."""

import inspect
import json
import re
import time

import homework_solutions
import numpy as np
import pytest
from playwright.sync_api import expect
from site_driver import DESKTOP, LESSON_02, LESSON_06, check, editor, plain, type_code, verdict_of
from website.serving import SITE
from website.webkit import CONTROL, wait_for, webkit

from unfolder.teaching import solutions
from unfolder.teaching.homework import PROBLEMS

pytestmark = [pytest.mark.site, pytest.mark.slow]

# As a question's draft, this runs in Pyodide. Each solution goes the way that a reader's text does.
EVERY_SOLUTION_AND_SLIP = """
import inspect, json
from browser import exercises
from unfolder.teaching import solutions
files, faults, slips = {}, [], 0
for cell in (cell for cells in exercises.lessons().values() for cell in cells if "task" in cell):
    task = solutions.everything().get(cell["task"])
    source = HOMEWORK.get(cell["task"])
    source = source or (str(np.asarray(task.answer).tolist()) if "answer" in cell else inspect.getsource(task.solution))
    result = exercises.check(cell["task"], source, files)
    files |= result["files"]
    if result["outcome"] != "right" or result["not_kept"] or not result["files"] or result["notes"]:
        faults.append([cell["task"], result["fault"], result["not_kept"], result["notes"]])
    for words, slip in getattr(task, "wrong_versions", task.slips).items() if task else ():
        slips += 1
        if not task.judge(slip).fault.startswith(words):
            faults.append([task.name, words])
for name, source in WORKED.items():
    if (result := exercises.check(name, source, files))["outcome"] != "right":
        faults.append([name, result["fault"]])
print(json.dumps([faults, len(files), slips]))
fourth_post = ...
"""
# The questions that need a lesson's data, answered as their hints say.
WORKED = {
    "coons_miss": "coons_miss = worst_miss(coons_patch(leaning.grid), leaning)",
    "smallest_fold": "smallest_fold = min(fold for fold in range(10, 70, 10) if seen_angle(fold) < 170)",
    "letter_ratio": "letter_ratio = aspect_ratio(halves(letter.vertices)[0], focal, centre)",
    "widest_bend": "widest_bend = min(limit for limit in range(170, 180) if accepted(limit))",
    "swapped_cer": "swapped_cer = edit_distance(left + right, right + left) / len(left + right)",
    "flattering_mean": 'flattering_mean = scores("as-written", "mm", status="ok").mean()',
}


def test_every_solution_passes_and_every_slip_fails_in_pyodide(visit):
    on_the_site = [name for name, problem in PROBLEMS.items() if not problem.needs_renderer]
    homework = {name: inspect.getsource(getattr(homework_solutions, name)) for name in on_the_site}
    script = f"WORKED = {WORKED!r}\nHOMEWORK = {homework!r}\n{EVERY_SOLUTION_AND_SLIP}"
    page = visit(LESSON_02, stored={"unfolder/1/drafts/fourth_post.txt": script})
    editor(page, "fourth_post").press("Shift+Enter")
    printed = verdict_of(page.locator("#task-fourth_post")).locator("details pre").text_content()
    tasks = solutions.everything().values()
    assert json.loads(printed) == [[], len(tasks) + len(homework), sum(len(task.slips) for task in tasks)]


@pytest.mark.parametrize("lesson", ["02_homographies", "05_continuity"])
def test_a_lesson_is_solved_by_key_presses_alone(visit, lesson):
    page = visit(f"notebooks/{lesson}.html", DESKTOP)
    expect(page.locator(".task .cm-content")).to_have_count(page.locator(".task").count())
    for place in page.locator(".task").all():
        for _ in range(150):
            page.keyboard.press("Tab")
            if place.evaluate("place => place.querySelector('.cm-content') === document.activeElement"):
                break
        task = solutions.everything()[place.get_attribute("data-name")]
        is_question = place.get_attribute("data-kind") == "answer"
        type_code(
            page, str(np.asarray(task.answer).tolist()) if is_question else plain(inspect.getsource(task.solution))
        )
        page.keyboard.press("Shift+Enter")
        assert verdict_of(place).inner_text().startswith("Correct."), task.name
        page.keyboard.press("Escape")
    expect(page.locator(".bd-sidenav a.current .solved-count")).to_have_text("✓")


def test_the_whole_proof_runs_and_a_broken_definition_breaks_the_steps_that_use_it(visit):
    page = visit(LESSON_06, DESKTOP)
    summary = page.locator(".proof-step .summary").last
    page.get_by_role("button", name="Run the whole proof").last.click()
    expect(summary).to_have_text("All 8 parts ran, and none failed.")
    assert page.inner_text("article").count("SymPy agrees.\n") == 8

    step = page.locator(".proof-step", has_text="def cross_ratio")
    step.get_by_text("return").click()
    page.keyboard.press("End")
    page.keyboard.type(" * M")
    page.get_by_role("button", name="Run the whole proof").last.click()
    expect(summary).to_contain_text("2 of 8 parts failed")
    step.get_by_role("button", name="Undo my changes").click()
    page.get_by_role("button", name="Run the whole proof").last.click()
    expect(summary).to_have_text("All 8 parts ran, and none failed.")


def test_sp_outside_the_proof_gets_its_true_cause(visit):
    page = visit("notebooks/12_beyond_the_paper.html", DESKTOP)
    name = page.locator(".task").last.get_attribute("data-name")
    said = check(page, name, "sp.sqrt(2)").inner_text()
    assert "sp is not on this page" in said and "SymPy only in lesson 06" in said


@pytest.fixture(scope="module")
def iphone():
    with webkit() as window:
        yield window


def check_in_webkit(window, name, lines, until):
    """Type the lines, which the editor indents, and press Check."""
    window.click(f"#task-{name} .cm-content")
    window.press(CONTROL + "a")
    window.type("\n".join(lines))
    window.click(f"#task-{name} .primary")
    return wait_for(lambda: re.match(until, window.text(f"#task-{name} .verdict")))[0]


def test_webkit_checks_an_exercise_and_stop_ends_a_loop_and_frees_its_memory(iphone, address):
    iphone.send("/url", url=address + LESSON_02)
    meet = ["def meet(a, b):", "x, y, w = np.cross(a, b)", "return x / w, y / w"]
    assert check_in_webkit(iphone, "meet", meet, "Correct|Not") == "Correct"

    hoard = ["def join(p, q):", "hoard = np.ones(300_000_000, np.uint8)", "while True: pass"]
    before, after = iphone.megabytes(), []
    for _ in range(3):
        check_in_webkit(iphone, "join", hoard, "Running")
        time.sleep(3)
        running = iphone.megabytes()
        iphone.click("#task-join .actions button:nth-child(2)")
        wait_for(lambda running=running: iphone.megabytes() < running - 300, 60)
        wait_for(lambda: iphone.page_process().cpu_percent(1) < 10, 60)
        after.append(iphone.megabytes())
    print(f"MB with Python loaded: {before:.0f}; after each Stop: {np.round(after)}")
    assert max(after) < before + 100
    assert check_in_webkit(iphone, "fourth_post", ["900 / 7"], "Correct|Not") == "Correct"


def test_webkit_flattens_a_photo(iphone, address):
    iphone.send("/url", url=address + "photo.html")
    wait_for(lambda: iphone.run("!document.querySelector('.needs-script').hidden"))
    iphone.choose_file("#file", SITE / "samples/sideways.jpg")
    wait_for(lambda: "The crease runs down" in iphone.text("#status"))
    iphone.click("#turn")
    wait_for(lambda: iphone.text("#status").startswith("Accepted."))
    assert wait_for(lambda: iphone.run("document.querySelector('#page').naturalHeight")) == 1400
    assert iphone.run("document.querySelector('#save').href").startswith("blob:")
