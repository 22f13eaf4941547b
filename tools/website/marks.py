"""Text that is for the notebook alone, or for the site alone. docs/website.md shows the marks."""

import re

from nbformat import NotebookNode

MARK = "notebook-only"
NOTEBOOK_ONLY = re.compile(rf'<(span|div) class="{MARK}">.*?</\1>', re.DOTALL)
SITE_ONLY = re.compile(r"<!-- site: (.*?) -->", re.DOTALL)


def is_on_site(cell: NotebookNode) -> bool:
    return MARK not in cell.metadata.get("tags", [])


def for_site(markdown: str) -> str:
    """A Markdown cell's text as the site has it."""
    text = SITE_ONLY.sub(r"\1", NOTEBOOK_ONLY.sub("", markdown))
    if MARK in text or "<!-- site" in text:
        raise ValueError(f"a mark is not closed, in the cell\n{markdown[:200]}")
    return text
