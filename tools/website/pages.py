"""Gather the site's own texts, the README, docs/ and the lessons in one folder for Sphinx."""

import json
import os
import re
import shutil
import tomllib
from pathlib import Path

from unfolder.teaching.widgets.canvas import SCRIPTS

from .bundle import bundle
from .extras import write_course, write_samples
from .lessons import Lesson
from .solved import ROOT, solved_outputs

HERE = Path(__file__).parent
LINK = re.compile(r"\[([^\[\]]*)\]\((?!\w+:|#)([^)#\s]+)(#[^)\s]*)?\)")  # its words, its file and its anchor
LESSON_ROW = re.compile(r"^\| \[[^]]+\]\((notebooks/\d\w+\.ipynb)\)", re.MULTILINE)
# The sidebar after the lessons. Any other page of docs/ is listed under the last heading.
SECTIONS = {
    "For teachers": ["docs/teaching", "docs/assignments", "docs/exercises", "docs/notation"],
    "The package": ["docs/use", "docs/files", "docs/api", "reference", "docs/default-method", "docs/performance"],
    "The paper": ["docs/paper", "docs/evaluation", "docs/reproduction"],
    "The project": ["About <README>", "CONTRIBUTING", "CHANGELOG"],
}


def binder_address(pyproject: str) -> str | None:
    """Where Binder serves the repository that GitHub's workflow builds, or else the one that pyproject.toml names."""
    repository = tomllib.loads(pyproject)["project"].get("urls", {}).get("Repository")
    if own := os.environ.get("GITHUB_REPOSITORY"):
        repository = f"https://github.com/{own}"
    if repository is None:
        return None
    if not (name := re.fullmatch(r"https://github\.com/([\w.-]+/[\w.-]+?)(\.git)?/?", repository)):
        raise ValueError(f"Repository in pyproject.toml must be https://github.com/OWNER/NAME, not {repository}")
    return f"https://mybinder.org/v2/gh/{name[1]}/HEAD"


def course_parts(readme: str) -> tuple[list[str], list[str]]:
    """The notebooks of the set course and the optional ones, in the order of the README's table."""
    required, _, optional = readme.partition("| **Optional")
    required, optional = (LESSON_ROW.findall(part) for part in (required, optional))
    required.append("notebooks/homework.ipynb")
    notebooks = {f"notebooks/{path.name}" for path in ROOT.glob("notebooks/*.ipynb")}
    if not optional or sorted([*required, *optional]) != sorted(notebooks):
        raise ValueError("the README's table must list each lesson once, and have a row **Optional**")
    return required, optional


def gather(source: Path, with_python: bool, draft: bool) -> None:
    """Fill the folder `source` with all that Sphinx reads. What is in its `extra` is served as it is."""
    binder = binder_address((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    required, optional = course_parts((ROOT / "README.md").read_text(encoding="utf-8"))
    lessons = [Lesson(ROOT / name, solved_outputs(ROOT / name, draft)) for name in [*required, *optional]]
    texts = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/**/*.md"))]
    shutil.copytree(HERE / "texts", source)
    shutil.copytree(HERE / "static", source / "static")
    shutil.copy(SCRIPTS / "stand_in.js", source / "static")
    write_samples(source / "extra/samples")
    write_course(source / "extra/unfolder-course.zip")

    (source / "extra/notebooks/figures").mkdir(parents=True)
    for lesson in lessons:
        _write(source, lesson.path, lesson.page(binder))
        for name, picture in lesson.files.items():
            (source / "extra/notebooks" / name).write_bytes(picture)
    for path in texts:
        _write(source, path, _with_title(path))
    _finish_front_page(source / "index.md", lessons[: len(required)], lessons[len(required) :])

    cells = {lesson.path.stem: lesson.cells_for_browser() for lesson in lessons}
    course = {
        "bytes": bundle(source / "extra/app", cells) if with_python else None,
        "lessons": [_summary(lesson, cells[lesson.path.stem]) for lesson in lessons],
    }
    (source / "static/course.js").write_text(f"const COURSE = {json.dumps(course)};\n", encoding="utf-8")


def _summary(lesson: Lesson, cells: list[dict]) -> dict:
    return {
        "name": lesson.path.stem,
        "title": lesson.title,
        "tasks": [cell["task"] for cell in cells if "task" in cell],
        "isProject": any("def my_unfolder(" in cell["source"] for cell in cells),
    }


def _finish_front_page(path: Path, required: list[Lesson], optional: list[Lesson]) -> None:
    """List the lessons on it, and every page in the sidebar."""
    text, sections = path.read_text(encoding="utf-8"), {"In your browser": ["photo", "work"]}
    for heading, lessons in {"The course": required, "Optional lessons": optional}.items():
        cards = [f"- [**{lesson.title}** {lesson.question}](notebooks/{lesson.path.stem}.md)" for lesson in lessons]
        text = text.replace(heading.upper(), "\n".join(cards))
        sections[heading] = [f"notebooks/{lesson.path.stem}" for lesson in lessons]

    listed = {name for names in SECTIONS.values() for name in names}
    docs = [f"docs/{path.stem}" for path in sorted(ROOT.glob("docs/*.md"))]
    for heading, names in SECTIONS.items():
        sections[heading] = [name for name in names if name in docs or not name.startswith("docs/")]
    sections["The project"] += [name for name in docs if name not in listed]
    for heading, names in sections.items():
        text += "\n".join(["", "```{toctree}", f":caption: {heading}", ":hidden:", *names, "```", ""])
    path.write_text(text, encoding="utf-8")


def _with_title(path: Path) -> str:
    """A page's text. A stored table of results has no title and no place in the sidebar."""
    text = path.read_text(encoding="utf-8")
    if path.is_relative_to(ROOT / "docs/results"):
        return f"---\norphan: true\n---\n# Stored results: {path.parent.name}, {path.stem}\n\n{text}"
    return text


def _page_name(name: str) -> str:
    return name.replace(".ipynb", ".md")


def _write(source: Path, path: Path, text: str) -> None:
    """Write a page, and copy the files that it links to."""

    def copy(name: str, folder: Path) -> None:
        file = (path.parent / name).resolve()
        (folder / file.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, folder / file.relative_to(ROOT))

    def relink(link: re.Match[str]) -> str:
        words, name, anchor = link.groups("")
        if (path.parent / name).is_dir() or (path.parent / name).resolve().is_relative_to(ROOT / "tests"):
            return words  # a site has no listing of a folder, and the tests hold the homework's solutions
        if (path.parent / name).is_file() and not name.endswith((".md", ".ipynb")):
            copy(name, source)
        return f"[{words}]({_page_name(name)}{anchor})"

    for name in re.findall(r'<img src="(?!\w+:|figures/)([^"]+)"', text):  # a lesson's figures are there already
        copy(name, source / "extra")  # Sphinx does not look into HTML
    page = source / _page_name(str(path.relative_to(ROOT)))
    page.parent.mkdir(parents=True, exist_ok=True)
    page.write_text(LINK.sub(relink, text).replace("```mermaid", "```text"), encoding="utf-8")
