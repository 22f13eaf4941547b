"""The names that a lesson's earlier cells would have defined. A browser cannot run all those cells, so it runs only
the statements that the reader's code needs."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from unfolder.teaching.checker import statements


class only(SimpleNamespace):
    """For a cell's `stand_in`: an object of which the page has just some attributes."""

    def __getattr__(self, name: str) -> None:
        raise AttributeError(f"on this page it has no `{name}`, but only: {', '.join(vars(self))}")


def look_up(results: dict) -> Callable:
    """For a cell's `stand_in`: a function whose results were worked out when the site was built."""

    def recorded(argument: Any) -> Any:
        if argument not in results:
            raise ValueError(f"on this page it takes only {', '.join(map(str, results))}")
        return results[argument]

    return recorded


def provide(cells: list[str], source: str, names: dict[str, Any]) -> set[str]:
    """Put into `names` what `source` needs from the `cells`. Returns those that cannot be made in a browser."""
    names.update(only=only, look_up=look_up)
    return statements.provide(cells, source, names)
