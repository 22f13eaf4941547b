"""Measure every photo under every setting, and store what each setting says of each claim."""

from collections import defaultdict
from concurrent.futures import Executor
from itertools import product
from pathlib import Path
from typing import Any

from unfolder.evaluation.files import read_csv, write_csv, write_text
from unfolder.evaluation.tables import markdown
from unfolder.scanner.running.progress import Progress

from .claims import CLAIMS, FAILS, HOLDS, REAL_FLAT, UNCLEAR, Figures, Photos, verdict
from .measuring import RIVALS, Render, measure
from .settings import FOLDS, MANY_PAIRS, NOTHING, STARTS, Setting, method_settings, scene_changes

PAGES = range(1, 11)
SCENES = ("hand", "table")
COLUMNS = ("claim", "sentence", "measure", "start", "choice", "value", "figure", "outcome")
Row = dict[str, Any]


def sweep(flat_photos: list[Path], work: Path, stored: Path, pool: Executor) -> None:
    """Without `flat_photos`, the rows of the claim that needs them stay as stored."""
    work.mkdir(parents=True, exist_ok=True)
    settings, starts = list(method_settings()), [Setting(start) for start in STARTS]
    usual = {fold: _renders(fold) for fold in (*FOLDS, "1fold")} | {REAL_FLAT: flat_photos}
    photos_of = dict.fromkeys(settings, usual)
    jobs = {photo: settings for group in usual.values() for photo in group}
    for fold, factor in scene_changes():
        changed = _renders(fold, factor)
        jobs |= dict.fromkeys(changed, starts)
        photos_of |= {Setting(start, f"{fold} angle", f"x {factor}"): usual | {fold: changed} for start in STARTS}

    by_page = sorted(jobs, key=lambda photo: getattr(photo, "number", 0))  # so that an original is read once
    futures = {photo: pool.submit(measure, photo, jobs[photo], work) for photo in by_page}
    progress, measured = Progress(), {}
    for photo, future in futures.items():
        measured[photo] = future.result()
        progress(len(measured), len(futures))

    rows = []
    for setting, groups in photos_of.items():
        method = setting if setting in settings else Setting(setting.start)
        photos = {name: [_figures(measured[photo], method) for photo in group] for name, group in groups.items()}
        rows += [_finding(name, setting, photos) for name in CLAIMS if name != "flat-real" or flat_photos]
    timed = [pool.submit(measure, photo, [MANY_PAIRS], work) for photo in usual["2fold"]]
    rows += [_finding("faster", MANY_PAIRS, {"2fold": [_figures(future.result(), MANY_PAIRS) for future in timed]})]
    if not flat_photos:
        rows += [row for row in read_csv(stored / "results.csv", COLUMNS) if row["claim"] == "flat-real"]
    rows.sort(key=lambda row: list(CLAIMS).index(row["claim"]))
    stored.mkdir(exist_ok=True)
    write_csv(stored / "results.csv", COLUMNS, rows)
    write_text(stored / "table.md", report(rows))


def _renders(fold: str, angle: float = 1) -> list[Render]:
    return [Render(fold, scene, number, angle) for number, scene in product(PAGES, SCENES)]


def _figures(measured: dict[str, Figures], setting: Setting) -> Figures:
    return measured[str(setting)] | {name: measured[name] for name in RIVALS if name in measured}


def _finding(name: str, setting: Setting, photos: Photos) -> Row:
    claim = CLAIMS[name]
    figure, outcome = claim.test(photos)
    cells = name, claim.text, claim.figure, setting.start, setting.choice, str(setting.value)
    return dict(zip(COLUMNS, (*cells, round(float(figure), 3), outcome)))


def report(rows: list[Row]) -> str:
    """The verdicts, and under each claim the settings that change its outcome."""
    header = ["Claim", "Verdict", "Figure", *STARTS, "Least", "Most", HOLDS, UNCLEAR, FAILS]
    lines, details = [header], []
    for name, claim in CLAIMS.items():
        mine = [row for row in rows if row["claim"] == name]
        figures, outcomes = [float(row["figure"]) for row in mine], [row["outcome"] for row in mine]
        at_start = {row["start"]: row for row in mine if row["choice"] == NOTHING}
        shown = [*(float(row["figure"]) for row in at_start.values()), min(figures), max(figures)]
        counts = [str(outcomes.count(outcome)) for outcome in (HOLDS, UNCLEAR, FAILS)]
        lines.append([claim.text, verdict(outcomes), claim.figure, *(f"{x:z.2f}" for x in shown), *counts])
        details += _changes(claim.text, mine, at_start)
    title = "# The paper's claims under each choice of ours\n"
    legend = "The last three columns count settings. [Reproduction](../../reproduction.md#the-claims) has the method.\n"
    return "\n".join([title, legend, markdown(lines), *details])


def _changes(sentence: str, rows: list[Row], at_start: dict[str, Row]) -> list[str]:
    changes = defaultdict(list)
    for row in rows:
        before = at_start[row["start"]]["outcome"]
        if row["outcome"] != before:
            changes[row["start"], before, row["outcome"]].append(f"{row['choice']} = {row['value']}")
    lines = [[*key, "; ".join(settings)] for key, settings in changes.items()]
    return [f"## {sentence}\n", markdown([["From", "Outcome", "Becomes", "With any one of"], *lines])] if lines else []
