"""Measure the built site in Chromium and WebKit, for docs/website.md. Build it first, and keep the machine quiet."""

import gzip
import inspect
import os
import shutil
import statistics
import time

from PIL import Image
from playwright.sync_api import Browser, CDPSession, sync_playwright
from website.serving import SITE, served
from website.webkit import wait_for, webkit

from unfolder.scenes import render
from unfolder.teaching import solutions
from unfolder.teaching.checker.marking import Exercise

ROUNDS = 5
JPEG = SITE.with_name("bench_photo.jpg")  # a file, since bytes would reach the page as text for it to decode
ACCEPTED = "document.getElementById('status').dataset.state === 'right'"
CALL = """() => {
  const [worker, files] = [new Worker("app/worker.js", { type: "module" }), {}];
  window.check = (name, source) => new Promise((resolve) => {
    worker.onmessage = ({ data }) => {
      if ("loading" in data) return;
      for (const [path, text] of Object.entries(data.result.files)) text ? (files[path] = text) : delete files[path];
      resolve(data.result?.outcome);
    };
    worker.postMessage({ name: "exercises.check", parameters: { name, source, files } });
  });
}"""


def clocks(session: CDPSession) -> tuple[float, float]:
    """Seconds by the clock, and of Chromium's processor time."""
    processes = session.send("SystemInfo.getProcessInfo")["processInfo"]
    return time.perf_counter(), sum(process["cpuTime"] for process in processes)


def first_load(browser: Browser, address: str) -> None:
    """All that a new reader fetches to open lesson 02 and check one answer."""
    context, paths = browser.new_context(), set()
    context.on("request", lambda request: paths.add(request.url.partition("?")[0]))
    page = context.new_page()

    def megabytes() -> float:
        files = [SITE / path.removeprefix(address) for path in paths if path.startswith(address)]
        return sum(len(gzip.compress(file.read_bytes(), 6)) for file in files) / 1e6

    page.goto(f"{address}notebooks/02_homographies.html", wait_until="networkidle")
    print(f"Lesson 02, to read: {megabytes():.1f} MB with gzip")
    start = time.perf_counter()
    page.get_by_role("button", name="Check").first.click()
    page.wait_for_selector(".verdict[data-state=blank]", timeout=120_000)
    seconds = time.perf_counter() - start
    print(f"With Python: {megabytes():.1f} MB, and {seconds:.1f} s from the first Check to its verdict")
    context.close()


def photo_to_page(browser: Browser, address: str) -> None:
    """From choosing a JPEG of 3024 x 4032 pixels until its page of 2100 x 2970 can be saved."""
    page, session = browser.new_page(), browser.new_browser_cdp_session()
    page.goto(f"{address}photo.html")
    page.wait_for_selector("#choose")

    rounds = []
    for _ in range(1 + ROUNDS):  # the first loads Python
        before = clocks(session)
        page.set_input_files("#file", JPEG)
        page.wait_for_function(ACCEPTED, timeout=120_000, polling=50)  # by default it would have every frame drawn
        rounds.append([now - then for now, then in zip(clocks(session), before)])
    wall, processor = map(statistics.median, zip(*rounds[1:]))
    print(f"12 megapixels to a full page: {wall:.1f} s by the clock, {processor:.1f} s of Chromium's processor time")


def checks(browser: Browser, address: str) -> None:
    """Check each of our solutions once, in the course's order, by the call that the button Check makes."""
    page, session = browser.new_page(), browser.new_browser_cdp_session()
    page.goto(f"{address}work.html")
    page.evaluate(CALL)
    page.evaluate("check('join', '')")  # loads Python
    seconds = {}
    for name, task in solutions.everything().items():
        if isinstance(task, Exercise):
            _, before = clocks(session)
            outcome = page.evaluate("([name, source]) => check(name, source)", [name, inspect.getsource(task.solution)])
            seconds[name] = clocks(session)[1] - before
            assert outcome == "right", name
    slowest = ", ".join(f"{name} {seconds[name]:.1f}" for name in sorted(seconds, key=seconds.get, reverse=True)[:8])
    over = sum(taken > 1 for taken in seconds.values())
    print(f"A check: median {statistics.median(seconds.values()):.2f} s; {over} of {len(seconds)} over 1 s; {slowest}")
    page.close()


def memory_in_webkit(address: str) -> None:
    """The resident memory of the page's process, from choosing that JPEG until its page is shown."""
    with webkit() as window:
        window.send("/url", url=f"{address}photo.html")
        time.sleep(2)
        idle = window.megabytes()
        with window.watching_memory() as samples:
            window.choose_file("#file", JPEG)
            wait_for(lambda: window.run(ACCEPTED))
            time.sleep(2)
    print(f"12 megapixels in WebKit: a peak of {max(samples):.0f} MB, from {idle:.0f} MB before the photo was chosen")


if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})  # one core, which Chromium inherits
    Image.fromarray(render(0, angle=60, tilt=15, yaw=-5, size=(3024, 4032)).photo).save(JPEG, quality=90)
    with served() as site, sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        first_load(chromium, site)
        checks(chromium, site)
        photo_to_page(chromium, site)
        chromium.close()
        memory_in_webkit(site)
