"""Public sets of real photos, fetched on demand by pinned address and SHA-256.

real_photos.csv lists their files. In a set that has flat originals, a file with no `original` is one itself.
`turn` is the clockwise angle, in degrees, that puts a notebook's fold across its photo.
"""

import shutil
from dataclasses import dataclass
from pathlib import Path

from PIL import Image

from ..scanner.running.progress import OnProgress
from .dataset import PAIRS
from .download import download
from .files import read_csv, read_page, write_csv

HOST = "https://raw.githubusercontent.com"
# Inv3DReal's originals do not fill their A4 sheets. In tenths of a mm: the sheet, an original on it, and its corner.
SHEET, PRINTED, CORNER = (2100, 2970), (2091, 2715), (17, 114)

File = dict[str, str]  # a row of real_photos.csv


@dataclass(frozen=True)
class RealSet:
    """Where a set is published, and by whom. `slack` is that of its pairs.csv."""

    title: str
    authors: str
    repository: str
    commit: str
    folder: str
    slack: str

    @property
    def credit(self) -> str:
        return f"{self.title}, by {self.authors}; MIT licence; https://github.com/{self.repository}"


SETS = {
    "inv3d": RealSet(
        title="Inv3DReal",
        authors="Hertlein, Naumann and Philipp (2023)",
        repository="FelixHertlein/inv3d-model",
        commit="bca21b57e0b36e788ba462218d5ca54b4cbdaf9c",
        folder="input/inv3d_real/data",
        slack="2",
    ),
    "mdpbench": RealSet(
        title="MDPBench",
        authors="Li and others (2026)",
        repository="Yuliang-Liu/MultimodalOCR",
        commit="794c36d6423cf1d5764081128bcaeb46b240def6",
        folder="MDPBench/demo_data/MDPBench_demo",
        slack="any",
    ),
}
NOTEBOOKS = RealSet(  # they lie open, which makes them halves; with no originals, they cannot be scored
    title="Scanner_OP",
    authors="satvik007",
    repository="satvik007/Scanner_OP",
    commit="c146f67e3851cd537d62989842abfee7d34de2c0",
    folder="data",
    slack="",
)
SOURCES = SETS | {"notebooks": NOTEBOOKS}


def files_of(name: str) -> dict[str, File]:
    """A set's files, by our name for each."""
    rows = read_csv(Path(__file__).with_name("real_photos.csv"), ["set", "name"])
    return {row["name"]: row for row in rows if row["set"] == name}


def fetch(file: File) -> Path:
    """The file in the user's cache, downloaded first if need be. Raises OSError, which says why it could not be."""
    source = SOURCES[file["set"]]
    address = f"{HOST}/{source.repository}/{source.commit}/{source.folder}/{file['source']}"
    return download(address, file["sha256"], Path(file["set"], file["name"]))


def write_real(name: str, folder: Path, local: Path | None = None, progress: OnProgress = lambda *_: None) -> Path:
    """Lay a set out in a new folder, with its pairs.csv and its credit. A folder that holds it already is kept.

    With a `local` copy of all or part of the set, nothing is downloaded.
    """
    if name not in SETS:
        raise ValueError(f"there is no set {name!r}; choose from {', '.join(SETS)}")
    files = files_of(name)
    # The credit is written first and the pairs last, so a folder that was left half-way is known, and finished.
    note, credit = folder / "CREDIT.txt", f"{SETS[name].credit}\n".encode()
    if folder.exists() and any(folder.iterdir()) and not (note.is_file() and note.read_bytes() == credit):
        raise FileExistsError(f"{folder} is not empty; fetch into a new folder")
    if not (folder / PAIRS).exists():
        paths = _found_in(local, files) if local else _fetched(files, progress)
        folder.mkdir(parents=True, exist_ok=True)
        note.write_bytes(credit)
        _lay_out(name, [(files[key], path) for key, path in paths.items()], folder)
    return folder


def _fetched(files: dict[str, File], progress: OnProgress) -> dict[str, Path]:
    paths: dict[str, Path] = {}
    for name, file in files.items():
        try:
            paths[name] = fetch(file)
        except OSError as error:
            kept = f"{len(paths)} of the {len(files)} files are kept, and running this again resumes from there"
            raise OSError(f"{error}. {kept}") from None
        progress(len(paths), len(files))
    return paths


def _found_in(local: Path, files: dict[str, File]) -> dict[str, Path]:
    """The files that lie at any depth in a folder, under their names at the source or under ours."""
    present = {}
    for path in sorted(local.expanduser().rglob("*")):
        present[path.name] = present[f"{path.parent.name}/{path.name}"] = path
    paths = {}
    for name, file in files.items():
        if found := present.get(file["source"]) or present.get(name):
            paths[name] = found
    originals = {files[name]["original"] for name in paths} - {""}
    if not originals:
        raise ValueError(f"{local} holds none of the set's photos")
    if missing := originals - set(paths):
        raise ValueError(f"{local} lacks the original {files[min(missing)]['source']}")
    return paths


def _lay_out(name: str, found: list[tuple[File, Path]], folder: Path) -> None:
    (folder / "originals").mkdir(exist_ok=True)
    pairs = []
    for file, path in found:
        if file["original"]:
            shutil.copyfile(path, folder / file["name"])
            reference = f"originals/{file['original']}"
            pairs.append(file | {"photo": file["name"], "reference": reference, "slack": SETS[name].slack})
        elif name == "inv3d":
            _as_printed(path).save(folder / "originals" / file["name"])
        else:
            shutil.copyfile(path, folder / "originals" / file["name"])
    write_csv(folder / PAIRS, ["photo", "reference", "fold", "scene", "slack"], pairs)


def _as_printed(invoice: Path) -> Image.Image:
    """An original of Inv3DReal on its white sheet, so that SS and LD compare like with like."""
    sheet = Image.new("RGB", SHEET, "white")
    sheet.paste(Image.fromarray(read_page(invoice)).resize(PRINTED, Image.Resampling.BICUBIC), CORNER)
    return sheet
