"""Still figures, drawn with Matplotlib. `style` has the palette and the rows of pictures that all the others use."""

from typing import Any

from .method import (  # noqa: F401
    around,
    draw_found_lines,
    draw_numbers,
    draw_scheme,
    draw_stages,
    edge_picture,
    path_picture,
    warp_halves,
)

_OF_RELEASE_0_1 = [
    *["before_and_after", "draw_methods", "draw_proposition", "draw_search"],
    *["draw_tear", "halves_are_convex", "side_view"],
]


def __getattr__(name: str) -> Any:
    if name not in _OF_RELEASE_0_1:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .. import released

    return getattr(released, name)
