"""The sweep covers every choice of ours, and its tests of the claims can come out either way."""

import csv
from dataclasses import fields
from pathlib import Path

import pytest
from sweep import claims, settings

from unfolder import ridges
from unfolder.paper import Choices

STORED = Path(__file__).parents[2] / "docs/results/sweep/results.csv"


def test_every_choice_is_changed_from_both_starts_and_stored():
    with STORED.open(encoding="utf-8") as file:
        stored = {(row["start"], row["choice"], row["value"]) for row in csv.DictReader(file)}
    assert {(one.start, one.choice, str(one.value)) for one in settings.method_settings()} <= stored
    wanted = {field.name for field in fields(Choices)} - settings.ABLATIONS | {"ABRUPT", "2fold angle", "4fold angle"}
    for start in settings.STARTS:
        assert wanted <= {choice for its_start, choice, _ in stored if its_start == start}


def test_a_setting_changes_one_thing_and_puts_it_back():
    assert settings.Setting("our defaults", "min_arm", 1).parameters.choices == Choices(min_arm=1)
    with settings.Setting("as written", "ABRUPT", 4).applied():
        assert ridges.ABRUPT == 4
    assert ridges.ABRUPT == 2


@pytest.mark.parametrize(
    ("outcomes", "verdict"),
    [
        (["holds", "holds"], "Held"),
        (["fails", "fails"], "Did not hold"),
        (["holds"] * 99 + ["unclear"], "Inconclusive"),
        (["holds", "fails"], "Inconclusive"),
    ],
)
def test_one_setting_that_disagrees_makes_a_claim_inconclusive(outcomes, verdict):
    assert claims.verdict(outcomes) == verdict


@pytest.mark.parametrize(("accepted", "outcome"), [(0, "holds"), (2, "holds"), (3, "fails")])
def test_three_flat_sheets_in_twenty_contradict_97_percent(accepted, outcome):
    photos = {"1fold": [{"accepted": number < accepted} for number in range(20)]}
    assert claims.flat_refused("1fold", photos) == (1 - accepted / 20, outcome)


@pytest.mark.parametrize(("gains", "outcome"), [([1, 2, 3], "holds"), ([-1, 0, 1], "unclear"), ([-1, -2], "fails")])
def test_a_difference_counts_if_its_interval_excludes_zero(gains, outcome):
    photos = {"2fold": [{"cer": 5 - gain, "photo": {"cer": 5}} for gain in gains]}
    assert claims.reads_better("photo", photos)[1] == outcome
