"""Put several runs into one, such as those of a class."""

import os
import zipfile
import zlib
from collections.abc import Iterable, Iterator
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

    joint = _joint_settings(settings, target.name) | {"remarks": [*remarks, *_mixed(settings)]}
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


def _mixed(runs: dict[str, Settings]) -> Iterator[str]:
    """A sentence for each name under which the runs have figures from different code."""
    versions: dict[str, dict[str, str]] = {}  # for each thing, a run that has each version of it
    for name, run in runs.items():
        codes = {f"the system {_system_name(key, name, run['systems'])}": code for key, code in run["code"].items()}
        for thing, code in (codes | {"the metrics": run.get("scoring")}).items():
            if code:
                versions.setdefault(thing, {}).setdefault(code, name)
    for thing, names in versions.items():
        if len(names) > 1:
            yield f"**These means mix different code** for {plain(thing)}: compare {plain(', '.join(names.values()))}."


def _joint_settings(runs: dict[str, Settings], dataset: str) -> Settings:
    """The settings of the pooled run. Raises ValueError if one name would stand for two different things."""
    releases = {name: run.get("versions", {}).get("unfolder") for name, run in runs.items()}
    joint: Settings = {
        "format": FORMAT,
        "dataset": dataset,
        "metrics": [metric for metric in METRICS if any(metric in run["metrics"] for run in runs.values())],
        "code": {system: code for run in runs.values() for system, code in run["code"].items()},
        "scoring": next(iter(runs.values())).get("scoring", ""),
        "unplaced": any(run.get("unplaced") for run in runs.values()),
        "versions": {"unfolder": _agreed("the release of unfolder", releases)},
    }
    described: dict[str, dict[str, str]] = {}
    for name, run in runs.items():
        for system, text in run["systems"].items():
            described.setdefault(_system_name(system, name, run["systems"]), {})[name] = text
    joint["systems"] = {system: _agreed(f"the system {system!r}", texts) for system, texts in described.items()}
    if with_ocr := {name: run for name, run in runs.items() if "languages" in run}:
        joint["languages"] = _agreed("Tesseract's languages", {name: with_ocr[name]["languages"] for name in with_ocr})
        joint["tesseract"] = " or ".join(sorted({str(run.get("tesseract")) for run in with_ocr.values()}))
    return joint | {"pooled": runs}


def _agreed(what: str, values: dict[str, Any]) -> Any:
    """The value that all runs give."""
    (first, value), *others = values.items()
    for name, other in others:
        if other != value:
            raise ValueError(f"these runs cannot be pooled. They differ in {what}: {first} has {value}, {name} {other}")
    return value
