"""Rerun notebooks and store their outputs: all of them, or those whose names start with the arguments.

python tools/refresh_notebooks.py 03 notebooks/05_continuity.ipynb

The stills of the canvas widgets are taken in Chromium.
"""

import base64
import os
import shutil
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from playwright.sync_api import sync_playwright

from unfolder.teaching.widgets.canvas import standalone_page

FOLDER = Path(__file__).resolve().parents[1] / "notebooks"
WIDGET = "application/vnd.jupyter.widget-view+json"
METADATA = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def screenshot(state: dict) -> str:
    """A canvas widget as a JPEG, in base 64."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_content(standalone_page(state))
        page.wait_for_selector("canvas[data-frames]")
        return base64.b64encode(page.locator(".unfolder-canvas").screenshot(type="jpeg", quality=88)).decode()


def refresh(path: Path) -> None:
    """Run one notebook. If a cell fails, the file stays as it was."""
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(
        notebook,
        kernel_name="python3",
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": path.parent}},
    )
    with TemporaryDirectory() as empty:  # so that nobody's own photo or answers are stored
        client.execute(env=os.environ | {"UNFOLDER_MY_WORK": empty})
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            # A stored widget has no kernel behind it and would show as an error, so only its still is kept.
            widget = output.get("data", {}).pop(WIDGET, None)
            state = client.widget_state[widget["model_id"]] if widget else {}
            if "_esm" in state and not any(kind.startswith("image/") for kind in output.data):
                output.data["image/jpeg"] = screenshot(state)
    draft = path.with_suffix(".tmp")
    nbformat.write(notebook, draft)
    draft.replace(path)


def main(names: list[str]) -> None:
    paths = []
    for name in names or [""]:
        matches = sorted(path for path in FOLDER.glob("*.ipynb") if path.name.startswith(Path(name).name))
        if not matches:
            sys.exit(f"no notebook's name starts with {name!r}")
        paths += matches
    for path in paths:
        start = time.perf_counter()
        try:
            refresh(path)
        except CellExecutionError as error:
            sys.exit(f"{path.name} failed and was left unchanged.\n{error}")
        print(f"{path.name}: {time.perf_counter() - start:.0f} s, {path.stat().st_size / 1e6:.2f} MB")


if __name__ == "__main__":
    main(sys.argv[1:])
