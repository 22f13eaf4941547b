"""Turn a function that draws a figure into a widget."""

import base64
import gc
import html
import io
import itertools
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import ipywidgets
import matplotlib.pyplot as plt
from IPython.display import display
from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont

from ..figures.style import encode, image_format
from .editor import PointEditor

STILL_WIDTH, LETTER_WIDTH, LINE_HEIGHT = 640, 7, 20  # px, for the words on a widget's still
REDRAWS_PER_SWEEP = 5
_redraws = itertools.count(1)


def slider(label: str, low: float, high: float, value: float, step: float = 1) -> ipywidgets.ValueWidget:
    """A slider; of whole numbers if `value` and `step` are."""
    whole = isinstance(value, int) and isinstance(step, int)
    decimals = len(f"{step:g}".partition(".")[2])
    return (ipywidgets.IntSlider if whole else ipywidgets.FloatSlider)(
        value,
        min=low,
        max=high,
        step=step,
        description=label,
        readout_format=f".{decimals}f",
        style={"description_width": "170px"},
        layout={"width": "430px"},
    )


def choice(label: str, options: Iterable[Any] | Mapping[str, Any], value: Any = None) -> ipywidgets.ValueWidget:
    """A row of buttons, of which one is pressed: the first, unless `value` says otherwise."""
    buttons = ipywidgets.ToggleButtons(
        options=list(options.items() if isinstance(options, Mapping) else options),
        description=label,
        style={"description_width": "initial", "button_width": "auto"},
        layout={"min_width": "430px"},
    )
    if value is not None:
        buttons.value = value
    return buttons


def menu(options: Mapping[str, Any], chosen: Callable[[Any], Any], width: str, **traits: Any) -> ipywidgets.Dropdown:
    """A list of labelled values, which calls `chosen` with each new one."""
    widget = ipywidgets.Dropdown(options=list(options.items()), layout={"width": width}, **traits)
    widget.observe(lambda change: chosen(change["new"]), "value")
    return widget


def button(label: str, pressed: Callable[[], Any], **layout: str) -> ipywidgets.Button:
    """A button as wide as its label."""
    widget = ipywidgets.Button(description=label, layout={"width": "max-content", **layout})
    widget.on_click(lambda _: pressed())
    return widget


def row(*children: ipywidgets.Widget, **layout: str) -> ipywidgets.Box:
    """Widgets side by side, on as many lines as they need."""
    return ipywidgets.Box(children, layout={"flex_flow": "row wrap", **layout})


def show(*children: ipywidgets.Widget, with_figure: bool = False) -> None:
    """Show widgets. The current figure becomes their still, and is closed so that the notebook does not show it too."""
    figure = plt.gcf()
    still = ipywidgets.Image(value=encode(figure), format=image_format(figure), layout={"align_self": "flex-start"})
    plt.close(figure)
    _show_with_still(ipywidgets.VBox([*children, still] if with_figure else children), bytes(still.value), still.format)


def _show_with_still(widget: ipywidgets.Widget, picture: bytes, kind: str) -> None:
    """Display a widget, with a picture for viewers that have no kernel, such as GitHub."""
    bundle = widget._repr_mimebundle_() or {}
    display({**bundle, "text/plain": "<widget>", f"image/{kind}": base64.b64encode(picture).decode()}, raw=True)


def explore(draw: Callable[..., str | None], **controls: ipywidgets.ValueWidget) -> None:
    """Show the controls and the figure that `draw` makes from their values; redraw it whenever one changes.

    `draw` makes one figure and does not show it. Text that it returns appears under the figure.
    """
    picture = ipywidgets.Image(layout={"max_width": "100%", "object_fit": "contain", "align_self": "flex-start"})
    caption = text_box()

    def redraw(_: object = None) -> None:
        before = set(plt.get_fignums())
        try:
            text = draw(**{name: control.value for name, control in controls.items()})
            picture.format, picture.value = image_format(plt.gcf()), encode(plt.gcf())
            say(caption, text or "")
        except Exception as error:  # JupyterLab would hide it in its log, and the widget would just seem stuck
            say(caption, f"{type(error).__name__}: {error}")
            raise
        finally:
            for number in set(plt.get_fignums()) - before:
                plt.close(number)
            if next(_redraws) % REDRAWS_PER_SWEEP == 0:
                gc.collect()  # a closed figure keeps its pictures until then, and Binder has little memory

    redraw()
    for control in controls.values():
        control.observe(redraw, "value")
    editors = [control for control in controls.values() if isinstance(control, PointEditor)]
    knobs = row(*(control for control in controls.values() if control not in editors))
    view = ipywidgets.HBox([*editors, ipywidgets.VBox([picture], layout={"min_width": "0"})])
    settings = "   ·   ".join(map(_setting, knobs.children))
    still = _with_words(bytes(picture.value), settings, html.unescape(caption.value))
    _show_with_still(ipywidgets.VBox([knobs, view, caption]), still, picture.format)


def _setting(control: ipywidgets.ValueWidget) -> str:
    value = getattr(control, "label", control.value)  # a choice's label, or a slider's number
    return f"{control.description}: {value:g}" if isinstance(value, float) else f"{control.description}: {value}"


def _with_words(picture: bytes, above: str, below: str) -> bytes:
    """A figure with the settings above it and the caption below, as the live widget has them."""
    figure = Image.open(io.BytesIO(picture))
    width = max(figure.width, STILL_WIDTH)
    top, bottom = (textwrap.wrap(text, width // LETTER_WIDTH) for text in (above, below))
    still = Image.new("RGB", (width, figure.height + LINE_HEIGHT * (len(top) + len(bottom))), "white")
    still.paste(figure, (0, LINE_HEIGHT * len(top)))
    pen, font = ImageDraw.Draw(still), ImageFont.truetype(findfont("DejaVu Sans"), 13)
    for number, line in enumerate(top + bottom):
        y = LINE_HEIGHT * number + (figure.height if number >= len(top) else 0)
        pen.text((8, y + 2), line, fill="#444444", font=font)
    file = io.BytesIO()
    still.save(file, figure.format, quality=82, subsampling=0)
    return file.getvalue()


def text_box() -> ipywidgets.HTML:
    """A place for a few lines of text, which `say` fills."""
    return ipywidgets.HTML(layout={"max_width": "940px"})


def say(box: ipywidgets.HTML, text: str) -> None:
    """Put plain text into a `text_box`. It may hold a file's name, so it is never read as HTML."""
    box.value = html.escape(text)
