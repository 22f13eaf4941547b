"""The built website's pages, figures and search, in Chromium. Run with `make test-site`."""

import re

import pytest
from playwright.sync_api import expect
from site_driver import DESKTOP, FIGURES_ARE_DRAWN, LESSON_02, PHONE, ROOT, swipe_up
from website.pages import course_parts
from website.serving import SITE

from unfolder import paper

pytestmark = pytest.mark.site
PAGES = [
    *["index", "photo", "work", "README", "reference"],
    *(f"notebooks/{path.stem}" for path in sorted(ROOT.glob("notebooks/*.ipynb"))),
    *(f"docs/{path.stem}" for path in sorted(ROOT.glob("docs/*.md"))),
]
# Whatever is cut off at its side, and shows no arrow there.
HIDDEN_WITHOUT_A_CUE = """() => [...document.querySelectorAll("article :not(mjx-container *)")].filter((box) =>
  box.checkVisibility() && box.clientWidth > 1 && box.scrollWidth > box.clientWidth + 2
  && getComputedStyle(box).overflowX !== "visible" && !box.parentNode.querySelector(":scope > .more:not([hidden])")
).map((box) => box.outerHTML.slice(0, 200))"""


def test_every_page_fits_a_phone_and_hides_nothing_without_a_cue(visit, address, subtests):
    page = visit("index.html")  # one tab for all, which then loads the theme and MathJax from its cache
    for name in PAGES:
        with subtests.test(name):
            page.goto(f"{address}{name}.html")
            assert_fits_a_phone(page)


def assert_fits_a_phone(page):
    page.wait_for_function(FIGURES_ARE_DRAWN)
    page.evaluate("window.MathJax?.startup?.promise")
    expect(page.locator(".task .cm-editor")).to_have_count(page.locator(".task").count())
    assert page.locator(".math mjx-container").count() == page.locator(".math").count()
    assert not page.locator("mjx-merror, .left-out:visible").count()
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
    page.evaluate("document.fonts.ready.then(() => new Promise((done) => setTimeout(done, 200)))")
    assert not page.evaluate(HIDDEN_WITHOUT_A_CUE)
    figures = page.locator("article img, article canvas")
    assert all(figures.evaluate_all("all => all.map((one) => (one.alt || one.ariaLabel).split(' ').length > 4)"))
    for canvas in page.locator(".live canvas").all():  # drawn at nearly its own size, so its labels can be read
        assert canvas.evaluate("canvas => canvas.clientWidth * devicePixelRatio / canvas.width") > 0.9
    assert not re.search("Not answered yet|No photo of yours is kept", page.inner_text("article"))


def test_a_page_that_cannot_run_python_says_why_and_keeps_its_figures(visit):
    page = visit((SITE / LESSON_02).as_uri())
    expect(page.locator("#task-join")).to_contain_text(re.compile("def join.*opened from a file", re.DOTALL))
    page = visit(LESSON_02)
    page.route("**/course.js*", lambda route: route.fulfill(body="const COURSE = { bytes: null };"))
    page.reload()
    expect(page.locator("#task-join")).to_contain_text(re.compile("def join.*built without npm", re.DOTALL))


def test_a_control_chooses_among_frames_and_a_figure_can_be_enlarged(visit):
    figure = visit("notebooks/08_rectification.html").locator(".frames", has_text="largest turn")
    expect(figure.get_by_role("status")).to_contain_text("Joining the halves")
    for slider in figure.get_by_role("slider").all():
        slider.press("End")
    expect(figure.get_by_role("status")).to_contain_text("Accepted")
    figure.get_by_role("button", name="Enlarge").click()
    assert figure.locator("img").evaluate("image => image.decode().then(() => image.width > 2 * innerWidth)")
    expect(figure.get_by_role("button", name="Scroll right")).to_be_visible()
    figure.page.locator(".picture:not([data-borders='[]'])").first.click()  # a row of panels
    upper, *_, lower = (panel.bounding_box() for panel in figure.page.locator(".picture .panel").all())
    assert lower["y"] >= upper["y"] + upper["height"]


def test_a_search_hit_quotes_its_words_and_opens_at_them(visit):
    expect(visit("search.html?q=save_pdf").locator("#search-results a[href*='reference']").first).to_be_visible()
    page = visit("search.html?q=detective")
    hit = page.locator("#search-results li", has=page.locator("a[href*='02_homographies']"))
    expect(hit).to_contain_text("Here is a job for a detective")
    hit.locator("a").click()
    expect(page.locator("article .highlighted").first).to_be_in_viewport()


def test_the_reference_shows_only_what_a_caller_can_use():
    text = re.sub("<[^>]+>", "", (SITE / "reference.html").read_text(encoding="utf-8"))
    assert "rotate=None" in text and not re.findall(r"[( ]_\w+=|&lt;factory&gt;", text)


def test_the_reference_lists_each_step_of_the_papers_method():
    text = (SITE / "reference.html").read_text(encoding="utf-8")
    assert len(paper.__all__) > 20
    assert not [name for name in paper.__all__ if f'id="unfolder.paper.{name}"' not in text]


def test_a_search_hit_shows_formulas_as_plain_text(visit):
    page = visit("search.html?q=nearness")
    expect(page.locator("#search-results li:has(a[href*='06_the_proof']) .context").first).to_contain_text("(t, 0, 1)")
    for name in ("02_homographies", "05_continuity", "06_the_proof", "07_ranking"):  # an excerpt may be any part of one
        html = (SITE / f"notebooks/{name}.html").read_text(encoding="utf-8")
        text = page.evaluate("html => Search.htmlToText(html)", html)
        assert not re.findall(r"\\(?!n)[a-zA-Z(]+|\^\{", text)
        assert name != "06_the_proof" or "Let P be at 1/k" in text


def test_the_front_page_and_the_sidebar_set_the_course_apart_as_the_readme_does(visit):
    page = visit("index.html", DESKTOP)
    parts = course_parts((ROOT / "README.md").read_text(encoding="utf-8"))
    assert "notebooks/08_rectification.ipynb" in parts[0] and "notebooks/10_accuracy.ipynb" in parts[1]
    for heading, notebooks in zip(["The course", "Optional lessons"], parts):
        cards = page.locator(f"section:has(> h2:has-text('{heading}')) .lessons a")
        for links in (cards, page.locator(f".bd-links .caption:has-text('{heading}') + ul a")):
            pages = [link.get_attribute("href") for link in links.all()]
            assert pages == [name.replace(".ipynb", ".html") for name in notebooks]


def test_the_pinned_pyodide_still_has_its_guards_for_ios():
    for name in ("pyodide.mjs", "pyodide.asm.mjs"):
        assert "iPad|iPhone|iPod" in (SITE / "app" / name).read_text(encoding="utf-8")


@pytest.mark.slow
def test_pyodide_can_tell_an_ipad_and_then_leaves_out_what_crashes_there(visit):
    """It guards two uses of WebAssembly's garbage collection. Each compiles a module that we can recognise."""
    ipad = "Object.defineProperty(navigator, 'maxTouchPoints', { value: 5 })"
    spy = """Object.defineProperty(navigator, 'platform', { value: 'MacIntel' });
      const note = (bytes) => /Jsv_GetError|trampoline_call/.test(new TextDecoder().decode(bytes.slice(0, 300)))
        && (self.compiled += 1);
      self.compiled = 0;
      const compile = WebAssembly.compile;
      WebAssembly.compile = (bytes) => (note(bytes), compile(bytes));
      const construct = (Own, [bytes]) => (note(bytes), new Own(bytes));
      WebAssembly.Module = new Proxy(WebAssembly.Module, { construct });
    """
    for script, count in [(ipad, 0), ("", 2)]:
        page = visit(LESSON_02, DESKTOP, script=script)
        body = spy + (SITE / "app/worker.js").read_text(encoding="utf-8")
        page.context.route(
            "**/worker.js*", lambda route, _, body=body: route.fulfill(body=body, content_type="text/javascript")
        )
        page.get_by_role("button", name="Check").first.click()
        expect(page.locator(".task .verdict").first).to_contain_text("Not written yet")
        assert page.workers[0].evaluate("self.compiled") == count


def vertex_0(page, left, scale):
    """Where the first figure of lesson 05 draws its vertex 0, given its photo's place on the canvas."""
    canvas = page.locator("canvas").first
    canvas.scroll_into_view_if_needed()
    box = canvas.bounding_box()
    zoom = box["width"] / canvas.evaluate("canvas => canvas.width / devicePixelRatio")
    return box["x"] + zoom * (left + 240 * scale), box["y"] + zoom * (24 + 378 * scale)


def test_a_figure_follows_the_mouse_with_no_kernel(visit):
    page = visit("notebooks/05_continuity.html", DESKTOP)
    x, y = vertex_0(page, 0, 315 / 1134)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x, y - 40, steps=3)
    page.mouse.up()
    page.get_by_role("button", name="Apply V").click()
    # Before the drag, V moves no vertex by more than 10 pixels.
    expect(page.get_by_role("status").first).to_contain_text(re.compile(r"V moved.* [23]\d pixels"))


def test_a_finger_drags_a_handle_and_scrolls_anywhere_else(visit):
    page = visit("notebooks/05_continuity.html")
    x, y = vertex_0(page, 42, 255 / 1134)
    before = swipe_up(page, x, y)
    assert page.evaluate("scrollY") == before
    page.get_by_role("button", name="Apply V").dispatch_event("click")
    expect(page.get_by_role("status").first).to_contain_text(re.compile(r"V moved.* [23]\d pixels"))
    page.wait_for_function("before => scrollY > before", arg=swipe_up(page, x + 80, y + 60))


def test_the_menu_opens_on_a_phone(visit):
    page = visit("index.html")
    page.locator(".primary-toggle:visible").tap()
    page.get_by_role("link", name="02b · Without corners", exact=True).first.tap()
    expect(page.locator("article h1")).to_contain_text("Without corners")
