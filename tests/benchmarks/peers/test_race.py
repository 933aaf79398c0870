import math

import pytest

from sylvref.benchmarks.peers._race import Comparison, Contestant, Pace, Race

PACE = Pace(rounds=3, budget=60, pause=0)


def scripted(name, *seconds, residual=1.0, turns=None):
    """A contestant whose meter reads from a script, so that no test depends on a clock."""
    script = iter(seconds)

    def meter(call):
        if turns is not None:
            turns.append(name)
        return {"": next(script)}, None

    return Contestant(name, lambda: None, lambda _: residual, meter)


def test_contestants_take_turns():
    turns = []
    Race([scripted(name, 1, 1, 1, turns=turns) for name in "ab"], PACE)
    assert turns == list("ababab")


def test_a_contestant_stops_once_its_budget_is_spent():
    race = Race([scripted("slow", 1, 1, 1)], Pace(rounds=3, budget=1e-12, pause=0))
    assert len(race.series["slow"]) == 1


@pytest.mark.parametrize(("target", "verdict"), [(3, "met"), (3.1, "missed"), (None, "measured")])
def test_a_speed_up_is_against_the_fastest_peer(target, verdict):
    field = [scripted("us", 1, 2, 4), scripted("slow", 9, 9, 9), scripted("fast", 8, 6, 4)]
    line = Race(field, PACE).judge(Comparison("us", ("slow", "fast"), target))
    assert (line["against"], line["verdict"]) == ("fast", verdict)
    assert (line["ratio_low"], line["ratio"], line["ratio_high"]) == (1, 3, 8)


def test_a_cost_is_ours_over_theirs():
    race = Race([scripted("part", 1, 1, 1), scripted("whole", 4, 4, 4)], PACE)
    assert race.judge(Comparison("part", ("whole",), 0.25, "<="))["verdict"] == "met"
    assert race.judge(Comparison("whole", (), 3, "<="))["verdict"] == "missed"


@pytest.mark.parametrize("residual", [31, math.nan])
def test_a_fast_wrong_answer_fails(residual):
    race = Race([scripted("us", 1, 1, 1, residual=residual), scripted("peer", 9, 9, 9)], PACE)
    assert race.judge(Comparison("us", ("peer",), 2))["verdict"] == "failed"


def test_missing_and_crashing_peers_are_told_apart():
    field = [scripted("us", 1, 1, 1), Contestant("absent", None), Contestant("bad", lambda: 1 / 0)]
    race = Race(field, PACE)
    assert race.judge(Comparison("us", ("absent",), 2))["verdict"] == "missing"
    assert race.judge(Comparison("us", ("bad",), 2))["verdict"] == "failed"
    assert race.errors["bad"].startswith("ZeroDivisionError")
