"""Files that the site offers beside its pages: rendered photos to try, and the course as a download."""

from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
from PIL import Image

from unfolder import paper, unfold
from unfolder.scenes import render

from .solved import ROOT

THUMBNAIL = (330, 440)  # px
# All that `make lab` and the lessons need. The tests stay out, since they hold the homework's solutions.
COURSE = [
    *["README.md", "CHANGELOG.md", "CONTRIBUTING.md", "CITATION.cff", "LICENSE"],
    *["Makefile", "pyproject.toml", "constraints.txt", "environment.yml", "tools/*.py"],
    *["notebooks/[0-9]*.ipynb", "notebooks/homework.ipynb", "docs/**/*", "unfolder/**/*"],
]


def write_samples(folder: Path) -> None:
    """A photo that the paper's method accepts, with its page, and three that show why it refuses."""
    good = render(0, angle=60, tilt=15, yaw=-5, size=(1512, 2016)).photo
    refused = {
        "flat": render(0, panels=(1, 1), tilt=15, yaw=-5).photo,
        "sideways": np.rot90(good),
        "cut": good[560:1600, 366:1146],
    }
    folder.mkdir(parents=True)
    for name, photo in {"good": good, **refused}.items():
        if bool(paper.locate(np.ascontiguousarray(photo)).reason) != (name in refused):
            raise ValueError(f"the method does not treat the sample {name!r} as texts/photo.md says")
        Image.fromarray(photo).save(folder / f"{name}.jpg", quality=88)
    for name, picture in {"good": good, "page": unfold(good, method="paper").image, **refused}.items():
        small = Image.fromarray(picture)
        small.thumbnail(THUMBNAIL, Image.Resampling.LANCZOS)
        small.save(folder / f"{name}-small.jpg", quality=88)


def write_course(path: Path) -> None:
    files = {file for pattern in COURSE for file in ROOT.glob(pattern) if file.is_file()}
    with ZipFile(path, "w", ZIP_DEFLATED) as course:
        for name in sorted(file.relative_to(ROOT) for file in files):
            if not any(part.startswith((".", "__pycache__")) for part in name.parts):
                course.write(ROOT / name, "unfolder-course" / name)
