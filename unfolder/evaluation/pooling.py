"""Put several runs into one, such as those of a class."""

import os
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from typing import Any

from .checksums import Inputs
from .files import write_text
from .report import report
from .store import locked, read_settings, settings_there, write_settings
from .tables import FORMAT, METRICS, Row, plain, read_rows, write_rows

LARGEST = 100_000_000  # bytes of a file in a zip
OWN_METHOD = "Function()"  # as settings.json describes it; nothing tells whether two of them are the same

Settings = dict[str, Any]


def pool(runs: Iterable[str | os.PathLike[str]], out: str | os.PathLike[str]) -> list[Row]:
    """Write the rows of all `runs` as one evaluation folder, and return them. No photo is needed.

    A run is a folder or a zip. One folder that holds runs stands for all of them.
    Each photo's name gains that of its run. `out` must be new, or hold an earlier pooling.
    """
    paths = [Path(run).expanduser().resolve() for run in runs]
    target = Path(out).expanduser().resolve()
    if len(paths) == 1 and not (paths[0] / "settings.json").exists():
        paths = sorted({*paths[0].rglob("*.[zZ][iI][pP]"), *(file.parent for file in paths[0].rglob("results.csv"))})
        paths = [path for path in paths if path != target and not path.name.startswith(".")]
    if len(set(paths)) < max(len(paths), 2):
        raise ValueError("pooling takes two or more runs, each once, or one folder that holds them")
    if target in paths:
        raise ValueError(f"{out} holds files that this would overwrite; choose another folder")
    common = os.path.commonpath([path.parent for path in paths])
    settings, remarks = {}, []
    rows: dict[tuple[str, ...], Row] = {}  # by what was measured, so that nothing counts twice
    for path in paths:
        name = path.relative_to(common).as_posix()
        settings[name], own_rows, has_table = _read(path)
        systems, before = settings[name]["systems"], len(rows)
        for row in own_rows:
            system = _system_name(row["system"], name, systems)
            photo = Inputs.of(row, settings[name]).photo or row["inputs"], PurePosixPath(row["photo"]).name
            rows.setdefault((system, *photo), row | {"photo": f"{name}/{row['photo']}", "system": system})
        if repeated := len(own_rows) - (len(rows) - before):
            remarks.append(f"**{repeated} rows of {plain(name)} repeat a photo and a system**, and count only once.")
        if not has_table or len(own_rows) < settings[name].get("photos", 0) * len(systems):
            remarks.append(f"**{plain(name)} is unfinished:** it lacks rows for some of its photos.")
        remarks += settings[name].get("remarks", [])

    joint = _joint_settings(settings, target.name)
    joint["remarks"] += remarks
    with locked(target):
        settings_there(target, pooled=True)
        write_settings(target, joint)
        write_rows(target / "results.csv", list(rows.values()))
        write_text(target / "table.md", report(list(rows.values()), joint, joint["remarks"]))
    return list(rows.values())


def _read(run: Path) -> tuple[Settings, list[Row], bool]:
    """The settings and rows of a folder, or of the one run at any depth in a zip; and whether it has a table."""

    def contents(folder: Any) -> tuple[Settings, list[Row], bool]:
        return read_settings(folder), read_rows(folder / "results.csv"), (folder / "table.md").exists()

    if not run.is_file():
        return contents(run)
    try:
        with zipfile.ZipFile(run) as archive:
            found = [name for name in archive.namelist() if PurePosixPath(name).name == "results.csv"]
            if len(found) != 1 or any(file.file_size > LARGEST for file in archive.infolist()):
                raise ValueError("it must hold one results.csv, and no file over 100 MB")
            return contents(zipfile.Path(archive, found[0].removesuffix("results.csv")))
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError) as error:
        raise ValueError(f"{run} is not a zip of a run: {error}") from None


def _system_name(system: str, run: str, described: dict[str, str]) -> str:
    return f"{system} ({run})" if described.get(system) == OWN_METHOD else system


def _joint_settings(runs: dict[str, Settings], dataset: str) -> Settings:
    """The settings of the pooled run. Raises ValueError if one name would stand for two different things."""
    joint: Settings = {"format": FORMAT, "dataset": dataset, "systems": {}, "code": {}, "remarks": []}
    first: dict[str, tuple[str, Any]] = {}  # for each thing, the first run that has it, and its value there

    def compare(thing: str, name: str, value: Any, only_warn: bool = False) -> None:
        other, theirs = first.setdefault(thing, (name, value)) if value else (name, value)
        if value != theirs and not only_warn:
            raise ValueError(f"these runs cannot be pooled: {other} has {theirs} as {thing}, and {name} {value}")
        if value != theirs:
            joint["remarks"].append(f"**{plain(f'{other} and {name} differ in {thing}')}**, so the means are mixed.")

    for name, run in runs.items():
        compare("the release of unfolder", name, run.get("versions", {}).get("unfolder"))
        compare("Tesseract's languages", name, run.get("languages"))
        compare("the metrics' code", name, run.get("scoring"), only_warn=True)
        for key, description in run["systems"].items():
            system = _system_name(key, name, run["systems"])
            compare(f"the system {system!r}", name, description)
            compare(f"the code of {system}", name, run["code"].get(key), only_warn=True)
            joint["systems"][system], joint["code"][system] = description, run["code"].get(key, "")
        joint |= {key: run[key] for key in ("versions", "scoring", "languages", "unplaced") if run.get(key)}
    joint["metrics"] = [metric for metric in METRICS if any(metric in run["metrics"] for run in runs.values())]
    joint["tesseract"] = " or ".join(sorted({str(run["tesseract"]) for run in runs.values() if run.get("tesseract")}))
    return joint | {"pooled": runs}
