"""A search too large to finish gives the exact value of its strongest part."""

from random import Random

import pytest

from gkp_reasoner import Flag
from gkp_reasoner.evaluator.incompleteness import LOWER_BOUND
from tests.reasoner.asking import answer

EVALUATOR = "gkp_reasoner.evaluator"


def relay(random):
    """The signal is seen directly, and through a line of towers that each reach the next few."""
    links = [
        f"0.{random.randint(3, 9)}::sees(t{at + step}, t{at})." for at in range(150) for step in (1, 2, 3)
    ]
    sources = [f"0.{random.randint(1, 3)}::lit(t{at})." for at in range(0, 150, 3)]
    return " ".join([*links, *sources, "0.6::lit(X) :- sees(Y, X), lit(Y). query(lit(t0))."])


def cut_after(steps, text, patch):
    for module in ("answers", "lower_bounds"):
        patch.setattr(f"{EVALUATOR}.{module}.FIRST_BEGINNING", 8)
    patch.setattr(f"{EVALUATOR}.answers.GROUNDING_STEPS_PER_SECOND", steps / 100)
    patch.setattr(f"{EVALUATOR}.answers._FEWEST_STEPS", 0)
    return answer(text, seconds=100, model="threshold")


@pytest.mark.parametrize("seed", range(5))
def test_a_lower_bound_rises_with_the_work_allowed_and_stays_below_the_value(seed, monkeypatch):
    text = relay(Random(seed))
    whole, bare = answer(text), answer(text.replace("0.6::lit(X)", "0.6::other(X)"))
    cut = [cut_after(steps, text, monkeypatch) for steps in (100, 200, 300, 450)]
    for each in cut:
        assert not each.exact
        assert Flag.SAMPLED not in each.flags
        assert any(LOWER_BOUND in caveat.detail for caveat in each.caveats)
    bounds = [each.confidence for each in cut]
    assert whole.exact
    assert bounds == sorted(bounds)
    assert bare.confidence < bounds[-1] <= whole.confidence


def test_there_is_no_bound_where_more_search_could_take_support_away(monkeypatch):
    cut = cut_after(300, relay(Random(0)) + " 0.5::-lit(t149).", monkeypatch)
    assert Flag.SEARCH_INCOMPLETE in cut.flags
    assert not any(LOWER_BOUND in caveat.detail for caveat in cut.caveats)
