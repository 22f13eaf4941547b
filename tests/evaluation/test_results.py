"""The README and docs/reproduction.md say what the stored runs hold. A failure shows the right words."""

import csv
from dataclasses import fields
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from experiment import choices, findings
from experiment.findings import CER, SHARE, gain, share
from experiment.headline import KEPT_ASIDE, is_miss
from experiment.photos import PAGES, SCENES

from unfolder import ridges
from unfolder.evaluation import published, read_results
from unfolder.evaluation.tables import distinct, interval, is_good, where
from unfolder.paper import AS_WRITTEN, Choices
from unfolder.scenes import render
from unfolder.teaching import solutions
from unfolder.teaching.checker.marking import RIGHT, Verdict
from unfolder.teaching.solutions.lesson10 import FLATTERING_MEAN, MEAN_OF_PAGES

ROOT = Path(__file__).parents[2]
STORED = ROOT / "docs/results"
README, PAGE = (" ".join((ROOT / name).read_text("utf-8").split()) for name in ("README.md", "docs/reproduction.md"))
RENDERS, READING, PARTS, REAL, DENSE = (
    read_results(STORED / run) for run in ("renders", "reading", "parts", "real", "dense")
)
FOLDED = [row for row in REAL if row["fold"] in ("fewfold", "multifold")]
UNFOLDED = [row for row in REAL if row["fold"] not in ("fewfold", "multifold")]
STARTS = ("as-written", "paper")


@cache
def found():
    return findings.findings(STORED)


@cache
def settings():
    return findings.by_setting(STORED)


def stored(run):
    with (STORED / run / "results.csv").open(encoding="utf-8") as file:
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


def written(estimate, style):
    figure, low, high = (format(value, style).replace("-", "−") for value in estimate)
    return f"{figure} ({low} to {high})"


def good_share(rows):
    return written(share(sum(map(is_good, rows)), len(rows)), ".0%")


def mean_cer(rows):
    return written(interval([row["cer"] for row in rows]), ".3f")


def claim_line(finding):
    style = {SHARE: ".0%", CER: "+z.3f"}.get(finding.kind, "z.2f")
    paper = format(finding.paper, ".1%" if finding.kind == SHARE else ".2f").replace("-", "−")
    span = " to ".join(format(end, style).replace("-", "−") for end in finding.span)
    return line(finding.claim, paper, written(finding.as_written, style), span)


def scene_line(system):
    halves = where(RENDERS if system in ("photo", *STARTS) else READING, fold="2fold", system=system)
    cells = []
    for scene in SCENES:
        rows = where(halves, scene=scene)
        error = written(interval([row["mm"] for row in rows]), ".1f")
        cells += [good_share(rows), error, mean_cer(where(READING, system=system, scene=scene))]
    return line(f"`{system}`", *cells)


def gains(name):
    """For each photo of halves: 1 if only this setting gives a good page, and -1 if only `as-written` does."""
    pairs = list(zip(*(where(settings()[one], fold="2fold") for one in (name, "as-written")), strict=True))
    assert all(ours["photo"] == theirs["photo"] for ours, theirs in pairs)
    return [is_good(ours) - is_good(theirs) for ours, theirs in pairs]


def change_line(name):
    photos = gains(name)
    refused = len(where(settings()[name], fold="2fold", status="refused"))
    points = written(100 * np.array(interval(photos)), "+z.1f")
    return line(f"`{name}`", refused, photos.count(1), photos.count(-1), points)


CHANGES = ["paper", *choices.TOGETHER, *choices.DEPARTURES, *choices.READINGS, "short_side=480"]


def test_the_stored_runs_have_the_papers_size_and_every_setting():
    for name in choices.SETTINGS:
        for fold, pages in PAGES.items():
            assert [len(where(settings()[name], fold=fold, scene=scene)) for scene in SCENES] == [pages] * 2
    assert [2 * pages for pages in PAGES.values()] == [400, 100, 60, 60, 60]
    assert {row["status"] for rows in [*settings().values(), READING, PARTS] for row in rows} == {"ok", "refused"}
    assert all(len(where(READING, system=name)) == 100 for name in distinct(READING, "system"))
    assert list(stored("flat")[0])[2:] == list(choices.SETTINGS)
    assert f"{len(settings())} *settings*" in PAGE and f"{len(settings())} settings" in README
    assert min(choices.SETTINGS, key=lambda name: sum(gains(name))) == choices.WORST
    assert set(found()["uvdoc hand"].ours) == {*STARTS, choices.WORST}


def test_the_search_alone_scores_as_the_whole_method_does():
    whole = {row["photo"]: (row["status"], row["mm"]) for row in where(RENDERS, system="as-written")}
    assert all((row["status"], row["mm"]) == whole[row["photo"]] for row in where(PARTS, system="as-written"))


def test_each_departure_is_tried_alone_and_every_switch_is_tried():
    assert len(choices.DEPARTURES) == 8
    for name, search in choices.DEPARTURES.items():
        changed = vars(search.parameters.choices).items() - vars(AS_WRITTEN.choices).items()
        assert [f"{key}={value}" for key, value in changed] == [name]
    switches = {field.name for field in fields(Choices) if field.type is bool} - {"use_v"}
    assert switches <= {name.split("=")[0] for name in choices.SETTINGS}


def test_a_constant_is_changed_only_during_its_search():
    photo = render(2, angle=50, size=(378, 504)).photo
    assert choices.Search(AS_WRITTEN, abrupt=1).vertices(photo) is None  # no two edge pixels are linked
    assert ridges.ABRUPT == 2 and choices.Search(AS_WRITTEN).vertices(photo) is not None


def test_the_place_of_quarters():
    errors = {"2fold": [1, 1, 99], "4fold": [2, 2], "8fold": [5, 5]}  # the third page has no other folds
    rows = [{"fold": fold, "mm": mm} for fold in errors for mm in errors[fold]]
    assert findings.place_of_quarters(rows) == (0.25, 0.25, 0.25)


def test_each_claim_has_its_figures():
    assert not lacking(PAGE, *map(claim_line, found().values()))


@pytest.mark.parametrize(
    ("heading", "claims"),
    [
        ("Borne out under every setting tried", "untorn,photo hand,photo table,1fold"),
        ("A choice of ours decides", "2fold,4fold,8fold,3fold,gradual hand,gradual table,faster"),
        ("Not confirmed", "uvdoc hand,uvdoc table,crop+uvdoc hand,crop+uvdoc table"),
        ("Too few photos to tell", "uncropped,inv3d"),
        ("Cannot be compared", "warp"),
    ],
)
def test_each_claim_stands_under_its_heading(heading, claims):
    section = PAGE.split(f"### {heading}")[1].split(" ##")[0]
    assert {key for key, finding in found().items() if f"| {finding.claim} |" in section} == set(claims.split(","))


def covers(claim, setting, value=None):
    """Whether a setting's interval holds a value, which by default is the paper's."""
    _, low, high = found()[claim].ours[setting]
    return low <= (found()[claim].paper if value is None else value) <= high


def test_what_is_borne_out():
    assert found()["untorn"].span[1] < 0.01
    tears = [row["tear"] for row in where(PARTS, system="no-v", fold="2fold", status="ok")]
    assert f"without V, {len(tears)} halves tear by {np.median(tears):.1f} px" in PAGE
    assert all(high < 0 for scene in SCENES for _, _, high in found()[f"photo {scene}"].ours.values())
    assert all(covers("1fold", name) for name in found()["1fold"].ours)


def test_what_a_choice_decides():
    halves = found()["2fold"].ours
    assert covers("2fold", "as-written") and not covers("2fold", "all four readings")
    assert f"refuse {halves['all four readings'][0]:.0%}, and half the angle {halves['half the angle'][0]:.0%}" in PAGE
    refused = [len(where(RENDERS, system="as-written", fold="2fold", status="refused", scene=one)) for one in SCENES]
    assert "{} in a hand and {} on a table".format(*refused) in PAGE
    quarters = found()["4fold"]
    assert [name for name, (_, low, _) in quarters.ours.items() if low < quarters.paper] == ["twice the angle"]
    assert quarters.ours["twice the angle"][2] < quarters.paper
    for claim in ("8fold", "3fold"):
        assert all(low > 0.5 for _, low, _ in found()[claim].ours.values())
        assert {covers(claim, name) for name in settings()} == {True, False}
    for claim in ("gradual hand", "gradual table"):
        assert covers(claim, "as-written", 1) and covers(claim, "twice the angle", 0)
    steep = (of(where(settings()["twice the angle"], fold=fold), "twice the angle") for fold in ("4fold", "2fold"))
    assert "only {} quarters are good, against {} halves".format(*steep) in PAGE
    assert f"{of(where(settings()['half the angle'], fold='2fold'), 'half the angle')} are good" in README
    assert [name for name, (_, _, high) in found()["faster"].ours.items() if high > 1] == ["quads=100"]
    assert found()["faster"].ours["quads=100"][1] > 1


def test_what_is_said_of_the_network():
    room = []
    for system, scene in product(("uvdoc", "crop+uvdoc"), SCENES):
        room.append(mean(where(READING, scene=scene), system, "cer") > -found()[f"{system} {scene}"].paper)
    assert room == [True, False, False, False]
    hand = where(READING, scene="hand")
    assert found()["uvdoc hand"].as_written[2] < 0 and mean(hand, "uvdoc", "cer") > mean(hand, "photo", "cer")
    table = found()["uvdoc table"].ours
    assert covers("uvdoc table", "as-written", 0) and table["paper"][2] < 0 < table["min_arm=10"][1]
    assert found()["crop+uvdoc hand"].as_written[1] > 0 and covers("crop+uvdoc table", "as-written", 0)
    _, low, high = gain(where(hand, system="as-written", status="ok"), where(hand, system="crop+uvdoc"), "cer")
    assert low < 0 < high


def test_what_cannot_be_told_or_compared():
    assert [len(where(stored("flat"), set=name)) for name in ("uncropped", "inv3d")] == [8, 30]
    assert covers("uncropped", "as-written", 0.7) and covers("inv3d", "as-written", 0.9)
    assert f"in NumPy it takes {found()['warp'].ours['NumPy warp'][0]:.0%}" in PAGE
    assert len(distinct(read_results(STORED / "times"), "photo")) == 20


def test_the_table_by_scene():
    assert not lacking(PAGE, *map(scene_line, ("photo", *STARTS, "uvdoc", "crop+uvdoc")))
    some, every = (
        [len(where(run, system=system, fold="2fold", status="refused")) for system in STARTS]
        for run in (READING, RENDERS)
    )
    assert "{} refusals of `as-written` and {} of `paper`, where all 400 hold {} and {}".format(*some, *every) in PAGE
    refused = {row["photo"] for system in STARTS for row in where(READING, system=system, status="refused")}
    both = [row for row in READING if row["photo"] not in refused]
    (cer,) = {f"{mean(both, system, 'cer'):.3f}" for system in STARTS}
    assert f"On the {100 - len(refused)} that both accept, each has a CER of {cer}" in PAGE
    before = f"{100 - len(refused)} of 100 renders that both accept, from {mean(both, 'photo', 'cer'):.2f} in the photo"
    assert f"{before} {line(cer, cer)}" in README
    quoted = [f"{row['cer']:.2f}" for row in where(published(), fold="2fold", system="Unfolder")]
    assert "CER is {} in a hand and {} on a table".format(*quoted) in PAGE


def test_the_departures_and_readings():
    assert not lacking(PAGE, *map(change_line, CHANGES))
    halves = where(RENDERS, fold="2fold", system="as-written")
    assert f"refuses {len(where(halves, status='refused'))} and gives {good(halves, 'as-written')} good pages" in PAGE
    ends = {name: interval(gains(name))[1:] for name in CHANGES}
    assert [name for name, (low, _) in ends.items() if low > 0] == ["paper", *choices.TOGETHER, "short_side=480"]
    assert [name for name, (_, high) in ends.items() if high < 0] == ["min_arm=10"]
    refusals = found()["2fold"].ours
    assert refusals["regression=True"][1] > refusals["as-written"][0]
    assert sum(gains("short_side=480")) > sum(gains("paper")) == sum(gains(*choices.TOGETHER)) + 1


def test_the_papers_method_on_halves():
    real = stored("halves")
    accepted = {
        name: [len(where(real, set=name, **{system: "accepted"})) for system in STARTS]
        for name in ("notebooks", "inv3d")
    }
    assert accepted == {"notebooks": [6, 6], "inv3d": [4, 3]}
    assert not lacking(PAGE, "both `as-written` and `paper` accept six", "`as-written` accepts 4 and `paper` accepts 3")
    for scene, words in findings.IN_SCENE.items():
        shares = (good_share(where(RENDERS, fold="2fold", scene=scene, system=system)) for system in STARTS)
        assert line(f"Rendered {words}: good pages, of 200", *shares) in README
    invoices = [row for row in REAL if row["photo"] in distinct(where(real, set="inv3d"), "photo")]
    assert [good(invoices, system) for system in STARTS] == [1, 1] and "each gives only 1 good page" in PAGE
    assert not lacking(
        README,
        line("Real open notebooks: flattened, of 7", *accepted["notebooks"]),
        line("Real invoices, cropped and nearly flat: good pages, of 12", 1, 1),
    )


def test_the_lessons_answer():
    assert mean(where(READING, status="ok"), "as-written", "mm") == pytest.approx(MEAN_OF_PAGES, abs=1e-3)
    judge, with_refusals = solutions.everything()["flattering_mean"].judge, mean(READING, "as-written", "mm")
    assert judge(MEAN_OF_PAGES) == judge(FLATTERING_MEAN) == Verdict(RIGHT) != judge(with_refusals)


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
    )
