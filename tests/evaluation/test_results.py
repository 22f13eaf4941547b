"""The README and docs/reproduction.md say what the stored runs hold. A failure shows the right words."""

import csv
from pathlib import Path

import numpy as np
import pytest
from full_run import KEPT_ASIDE, is_miss
from sweep.claims import CLAIMS, verdict

from unfolder.evaluation import read_results
from unfolder.evaluation.tables import is_good, where

ROOT = Path(__file__).parents[2]
README, PAGE = (" ".join((ROOT / name).read_text("utf-8").split()) for name in ("README.md", "docs/reproduction.md"))
ACCURACY, ABLATION, REAL, DENSE = (
    read_results(ROOT / "docs/results" / run) for run in ("accuracy", "ablation", "real", "dense")
)
FOLDS = ("2fold", "4fold", "8fold", "3fold")
FOLDED = [row for row in REAL if row["fold"] in ("fewfold", "multifold")]
UNFOLDED = [row for row in REAL if row["fold"] not in ("fewfold", "multifold")]


def stored(run):
    with (ROOT / "docs/results" / run / "results.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def line(*cells):
    return f"| {' | '.join(map(str, cells))} |"


def lacking(text, *phrases):
    return [phrase for phrase in phrases if phrase not in text]


def good(rows, system):
    return sum(map(is_good, where(rows, system=system)))


def of(rows, system):
    return f"{good(rows, system)} of {len(where(rows, system=system))}"


def mean(rows, system, metric):
    return np.mean([row[metric] for row in where(rows, system=system) if metric in row])


def median_mm(rows, system):
    return f"{np.median([row['mm'] for row in where(rows, system=system) if 'mm' in row]):.1f}"


def aside(rows):
    return [row for row in rows if row["photo"].startswith(KEPT_ASIDE)]


def silent_misses(rows):
    unwarned = [row for row in where(rows, system="auto", status="ok") if "warnings" not in row and "mm" in row]
    return f"{sum(map(is_miss, unwarned))} of {len(unwarned)}"


@pytest.mark.parametrize("name", CLAIMS)
def test_each_claim_has_the_verdict_of_the_sweep(name):
    outcomes = [row["outcome"] for row in where(stored("sweep"), claim=name)]
    assert not lacking(PAGE, line(CLAIMS[name].text, f"**{verdict(outcomes)}**", outcomes.count("holds")))
    assert f"under {len(outcomes) - (name == 'faster')} *settings*" in PAGE


def test_the_claims_have_their_figures_and_the_choices_that_decide_them():
    sweep = stored("sweep")
    at_start = {row["claim"]: float(row["figure"]) for row in where(sweep, start="as written", choice="nothing")}
    assert not lacking(
        PAGE,
        f"CER is {-at_start['ocr-photo']:.2f} lower |",
        f"CER is {-at_start['ocr-network']:.2f} lower than",
        f"CER is {at_start['ocr-crop']:.2f} higher than",
        f"Halves are {-at_start['falls']:.0f} mm better",
        f"Quarters lie {at_start['gradual']:.2f} of the way",
        *(line(f"{at_start[name]:.0%}") for name in ("unfit", "warp-share")),
        f"{at_start['faster']:.2f} of UVDoc's time",
        f"never under {min(8 * float(row['figure']) for row in where(sweep, claim='flat-real')):.0f}",
    )

    def settings(claim, outcome):
        return {(row["start"], row["choice"], row["value"]) for row in where(sweep, claim=claim, outcome=outcome)}

    assert all(float(row["figure"]) < 0 for row in where(sweep, claim="ocr-network"))
    assert ("as written", "2fold angle", "x 0.5") in settings("ocr-network", "unclear") & settings("ocr-crop", "fails")
    assert (len(settings("ocr-crop", "unclear")), len(settings("ocr-crop", "fails"))) == (112, 10)
    assert settings("falls", "unclear") == {("our defaults", "2fold angle", "x 0.5")}
    assert {("as written", "subpixel", "True"), ("as written", "4fold angle", "x 0.5")} <= settings("gradual", "fails")
    assert all(float(row["figure"]) > 0 for row in where(sweep, claim="ocr-crop"))
    assert settings("faster", "fails") == {("as written", "quads", "100")}
    assert settings("unfit", "fails") == {("our defaults", "4fold angle", "x 2")}
    assert {value for _, _, value in settings("warp-share", "holds")} == {"warp"}


def test_the_tables_of_renders():
    for system in ("as-written", "paper"):
        by_fold = [where(ACCURACY, fold=fold, system=system) for fold in FOLDS]
        refused = (f"{len(where(rows, status='refused')) / len(rows):.0%}" for rows in by_fold)
        lds = (f"{mean(rows, system, 'ld'):.1f}" for rows in by_fold)
        assert not lacking(PAGE, line(f"LD of `{system}`", *lds), line(f"Refused by `{system}`", *refused))
    halves = where(ABLATION, fold="2fold")
    named = {
        row["system"] for row in halves if f"| `{row['system']}` | " in PAGE.split("On 20 rendered halves")[1][:500]
    }
    assert len(named) == 9
    for system in named:
        assert line(f"`{system}`", len(where(halves, system=system, status="ok")), good(halves, system)) in PAGE
    assert f"tear by {np.median([row['tear'] for row in where(halves, system='no-v', status='ok')]):.1f} px" in PAGE


def test_the_papers_method_on_halves():
    halves, real = where(ACCURACY, fold="2fold"), stored("halves")
    accepted = {
        name: [len(where(real, set=name, **{system: "accepted"})) for system in ("as-written", "paper")]
        for name in ("notebooks", "inv3d")
    }
    assert accepted == {"notebooks": [6, 6], "inv3d": [4, 3]}
    assert not lacking(PAGE, "both `as-written` and `paper` accept six", "`as-written` accepts 4 and `paper` accepts 3")
    assert not lacking(
        README,
        line("Rendered: good pages, of 20", good(halves, "as-written"), good(halves, "paper")),
        f"from {mean(halves, 'photo', 'cer'):.2f} in the photo | {mean(halves, 'as-written', 'cer'):.2f} |",
        f"| {mean(halves, 'paper', 'cer'):.2f} |",
        line("Real open notebooks: flattened, of 7", *accepted["notebooks"]),
        line("Real invoices, cropped and nearly flat: accepted, of 12", *accepted["inv3d"]),
    )


def test_the_readme_on_real_photos():
    for rows in (FOLDED, UNFOLDED, DENSE):
        assert not lacking(README, *(line(of(some, "auto"), good(some, "uvdoc")) for some in (rows, aside(rows))))
    folded, every = ([mean(rows, system, "cer") for system in ("auto", "uvdoc")] for rows in (FOLDED, REAL))
    assert not lacking(
        README,
        "nearly tie: {:.2f} against {:.2f} on folded invoices".format(*folded),
        "and {:.2f} against {:.2f} on all".format(*every),
        f"Among folded invoices, {silent_misses(FOLDED)} pages",
    )


def test_the_reproduction_page_on_real_photos():
    def scores(rows, system):
        return f"{mean(rows, system, 'ss'):.2f}", f"{mean(rows, system, 'ld'):.1f}", f"{mean(rows, system, 'cer'):.2f}"

    systems = ("photo", "as-written", "paper", "auto", "uvdoc")
    assert not lacking(
        PAGE,
        *(line(f"`{system}`", of(REAL, system), *scores(REAL, system), median_mm(REAL, system)) for system in systems),
        *(f"{median_mm(REAL, system)} | {of(DENSE, system)} | {median_mm(DENSE, system)} |" for system in systems),
        f"{silent_misses(FOLDED)} folded invoices",
        f"{silent_misses(UNFOLDED)} other invoices",
        f"{silent_misses(DENSE)} dense pages",
        f"Only {of(where(REAL, fold='multifold'), 'auto')} invoices with many folds",
        f"good page for {of(aside(REAL), 'auto')} of their invoice photos, and for {of(aside(DENSE), 'auto')}",
        f"good on {of(ACCURACY, 'auto')} renders",
    )
