"""Flatten a photo of a folded sheet of paper: `unfolder.unfold("photo.jpg").save("page.pdf")`."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

__version__ = "0.5.0"
__all__ = ["Fit", "ImageError", "Result", "save_pdf", "unfold"]
__path__.append(f"{__path__[0]}/_released")  # module names of earlier releases

if TYPE_CHECKING:
    from .scanner.api import unfold
    from .scanner.files.photo import ImageError
    from .scanner.found import Fit
    from .scanner.result import Result, save_pdf
else:
    # Names load on first use, so that the command can set NumPy's threads and catch Ctrl-C before NumPy loads.
    _HOMES = {"Fit": "found", "ImageError": "files.photo", "Result": "result", "save_pdf": "result", "unfold": "api"}

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(import_module(f".scanner.{_HOMES[name]}", __name__), name)
        if name.isidentifier() and not name.startswith("_") and find_spec(f".{name}", __name__):
            return import_module(f".{name}", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
