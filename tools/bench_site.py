"""Measure the built site in Chromium, for docs/website.md. Run `make site` first, and keep the machine quiet."""

import gzip
import os
import shutil
import statistics
import time

from PIL import Image
from playwright.sync_api import Browser, sync_playwright
from website.serving import SITE, served

from unfolder.scenes import render

ROUNDS = 5
ACCEPTED = "document.getElementById('status').dataset.state === 'right'"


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
    jpeg = SITE.with_name("bench_photo.jpg")  # a file, since bytes would reach the page as text for it to decode
    Image.fromarray(render(0, angle=60, tilt=15, yaw=-5, size=(3024, 4032)).photo).save(jpeg, quality=90)
    page, session = browser.new_page(), browser.new_browser_cdp_session()
    page.goto(f"{address}photo.html")
    page.wait_for_selector("#choose")

    def clocks() -> tuple[float, float]:
        processes = session.send("SystemInfo.getProcessInfo")["processInfo"]
        return time.perf_counter(), sum(process["cpuTime"] for process in processes)

    rounds = []
    for _ in range(1 + ROUNDS):  # the first loads Python
        before = clocks()
        page.set_input_files("#file", jpeg)
        page.wait_for_function(ACCEPTED, timeout=120_000, polling=50)  # by default it would have every frame drawn
        rounds.append([now - then for now, then in zip(clocks(), before)])
    wall, processor = map(statistics.median, zip(*rounds[1:]))
    print(f"12 megapixels to a full page: {wall:.1f} s by the clock, {processor:.1f} s of Chromium's processor time")


if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})  # one core, which Chromium inherits
    with served() as site, sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        first_load(chromium, site)
        photo_to_page(chromium, site)
