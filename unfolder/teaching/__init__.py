"""Figures, widgets and self-checks for the notebooks.

A notebook calls `use_style()` once, draws with `gallery`, turns a drawing function into a widget with `explore`,
and ends each exercise with `checked` or `check_answer`.
docs/teaching.md has the conventions that the tests enforce.
"""

from importlib import import_module
from pathlib import Path
from typing import Any

__path__.append(str(Path(__file__).parents[1] / "_released/teaching"))  # module names of earlier releases

# Names load on first use, so that the checker runs with NumPy alone, as it must in a browser.
_NAMES = {
    "checker.credit": ["credit"],
    "checker.exercises": ["check_answer", "checked", "mine", "show_solution"],
    "figures.style": [
        *["BLUE", "GREEN", "GREY", "ORANGE", "PURPLE", "RED", "SKY", "YELLOW"],
        *["draw_hexangle", "draw_lines", "gallery", "mark", "outline", "use_style"],
    ],
    "kept_photo": ["my_photo", "save_page"],
    "released": ["authors", "check"],
    "widgets.controls": ["choice", "explore", "slider"],
    "widgets.editor": ["PointEditor"],
    "widgets.hand_in": ["hand_in_button"],
}
_HOMES = {name: home for home, names in _NAMES.items() for name in names}
__all__ = sorted([*_HOMES, "my_work"])  # the last is a module, which `import` finds by itself


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
