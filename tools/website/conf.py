"""Sphinx's settings. tools/build_site.py gathers the sources first."""

import re
from pathlib import Path

from pygments.lexers import TextLexer
from sphinx.application import Sphinx
from sphinx.highlighting import lexers

import unfolder

SOURCE = Path(__file__).resolve().parents[2] / "build/site-source"

project = "unfolder"
release = unfolder.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",
]

myst_enable_extensions = ["dollarmath", "attrs_block"]
myst_heading_anchors = 4
mathjax3_config = {"options": {"menuOptions": {"settings": {"inTabOrder": False}}}}  # or Tab stops at each formula
lexers["csv"] = TextLexer()  # GitHub knows this name, and Pygments does not
smartquotes = False  # or --flag would get a dash

default_role = "literal"  # docstrings put names in single backticks
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_preserve_defaults = True  # or `Parameters()` is spelled out in every signature
napoleon_custom_sections = [("Attributes", "params_style")]  # only this style lets several names share a line

html_theme = "sphinx_book_theme"
html_title = "Unfolder"
html_favicon = str(SOURCE / "static/icon.svg")
html_static_path = [str(SOURCE / "static")]
html_extra_path = [str(path) for path in SOURCE.glob("extra")]
html_css_files = ["site.css"]
html_js_files = ["course.js", "stand_in.js", "figures.js", "overflow.js", "search.js", "start.js"]
html_copy_source = False
html_show_copyright = False
html_context = {"default_mode": "auto"}
html_theme_options = {
    "back_to_top_button": False,  # it would cover the Check button on a phone
    "enable_search_shortcuts": False,  # Sphinx would take the key / from the editors
    "use_download_button": False,
    "use_fullscreen_button": False,
    "footer_content_items": [],
    "navbar_persistent": [],
}


def without_private_fields(
    app: Sphinx, what: str, name: str, item: object, options: object, signature: str | None, returned: str | None
) -> tuple[str, str | None] | None:
    """A dataclass's signature lists its private fields, and calls a default that is made anew <factory>."""
    if what == "class" and signature:
        return re.sub(r", _\w+(=[^,)]*)?", "", signature).replace("<factory>", "..."), returned
    return None


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-signature", without_private_fields)
