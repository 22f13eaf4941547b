"""The constants that can be set: the paper's in `Parameters`, and ours in `Choices`, where a new one belongs.

`Parameters()` has our departures from the paper's text, and `AS_WRITTEN` has none. Both need our choices where the
paper is silent, and our reading of two units: px are those of the working image, and the focal length is a share of the
diagonal. Both also keep our `stroke` and `min_peak`, where ref. 5 is reported to use 7 and 0.2, and read section 2.2.1
without `regression` and `longest_arms`. docs/reproduction.md measures all four.
Fixed details of a single step are named at the top of that step's file.
"""

from dataclasses import dataclass, field
from typing import Any

from .checks import check_fields


def _constant(value: float, symbol: str, unit: str, section: str) -> Any:
    return field(default=value, metadata={"symbol": symbol, "unit": unit, "section": section})


@dataclass(frozen=True)
class Choices:
    """What the paper leaves open, as we settled it, and a switch for each departure. See docs/paper.md."""

    short_side: int = 240  # px, of the working image
    stroke: int = 11  # px of the enlarged image; closing and opening erase anything thinner
    min_derivative: float = 0.5  # grey levels per px
    half_contrast: float = 3.0  # grey levels per px at which an edge counts half
    min_path: float = 0.1  # share of min(longest path graph, half the image)
    bands: int = 3  # strips searched apart for vertical lines
    peaks: int = 15  # lines kept per Hough image
    min_peak: float = 0.1  # share of the brightest peak
    peak_distance: int = 10  # px in the Hough image
    quads: int = 10  # best quadrilaterals per half that are paired
    zoom: int = 3  # enlargement at which their sides are refined
    min_arm: int = 10  # px; shorter arms AB and CD are passed over. The paper has no such limit, which is 1.
    alternatives: tuple[str, ...] = ("h1", "h2", "h3", "h4")
    use_v: bool = True  # False leaves the hexangle uncorrected, so the page may tear
    subpixel: bool = True  # False leaves path graphs on whole pixels, as the paper has them
    one_crease_path: bool = False  # True gives h4's crease line one path graph, by equation 1
    pick_lines: bool = True  # False takes the brightest Hough peaks as they are
    skip_repeats: bool = True  # False also pairs a quadrilateral that repeats a better one
    convex_only: bool = True  # False lets a hexangle with a dented half compete
    blur_across_only: bool = True  # False smooths along the edges too, for equation 3
    sigma_is_variance: bool = False  # True takes the paper's word for sigma, not its symbol
    regression: bool = False  # True measures an arm's error from its regression line, not from its chord
    longest_arms: bool = False  # True lets an arm pass a chord that fails, if a longer one fits

    def __post_init__(self) -> None:
        check_fields(self)
        if self.bands > self.short_side // 2:  # a line needs two rows
            raise ValueError(f"Choices.bands must be at most half of short_side, not {self.bands}")


@dataclass(frozen=True)
class Parameters:
    """The paper's constants with its values; each field's metadata has its symbol, unit and section.

    An infinite `aspect_tolerance`, `phi_v_max` or `rho_v_max` switches that rule off.

    >>> Parameters(phi_c_max=175).delta_c_max
    15
    """

    delta_e_min: float = _constant(3, r"\delta^e_{min}", "px", "2.2")  # a path pixel this near is on a segment
    rho_min: float = _constant(0.5, r"\rho_{min}", "share of the segment", "2.2")  # that its path must cover
    epsilon_c: float = _constant(0.2, r"\varepsilon_c", "px^2", "2.2.1")  # error allowed on BC
    epsilon_o: float = _constant(1, r"\varepsilon_o", "px^2", "2.2.1")  # error allowed on AB and CD
    phi_c_max: float = _constant(170, r"\varphi^c_{max}", "degrees", "2.2.1")  # a wider angle is no fracture
    delta_c_max: float = _constant(15, r"\delta^c_{max}", "px", "2.2.2")  # from crease point to crease line
    delta_b_min: float = _constant(10, r"\delta^b_{min}", "px", "2.2.2")  # from crease line to top and bottom
    rho_l1_min: float = _constant(0.4, r"\rho^{l,1}_{min}", "share of the image width", "2.2.2")  # crease's path
    rho_l2_min: float = _constant(0.9, r"\rho^{l,2}_{min}", "share of the path", "2.2.2")  # inside the halves
    beta: int = _constant(3, r"\beta", "px", "2.2.2")  # added to each end of the crease's path
    sigma: float = _constant(1.83, r"\sigma", "px", "2.4")  # smoothing of the edge maps
    beta_p: int = _constant(10, r"\beta_p", "px", "2.4")  # penalised continuation past a vertex
    focal: float = _constant(0.705, r"\lambda", "share of the image diagonal", "2.4")
    aspect_tolerance: float = _constant(0.3, "0.3", "share of R0", "2.4")
    phi_v_max: float = _constant(2.56, r"\varphi^V_{max}", "degrees", "2.4")  # V may turn a side this much
    rho_v_max: float = _constant(0.01, r"\rho^V_{max}", "share of the image height", "2.4")  # and move a vertex
    choices: Choices = Choices()

    def __post_init__(self) -> None:
        check_fields(self)


DEFAULTS = Parameters()
AS_WRITTEN = Parameters(
    choices=Choices(
        min_arm=1,
        subpixel=False,
        one_crease_path=True,
        pick_lines=False,
        skip_repeats=False,
        convex_only=False,
        blur_across_only=False,
        sigma_is_variance=True,
    )
)
