import re
from pathlib import Path

import pytest

from gkp_reasoner import Interrupted, Model
from tests.reasoner.samplers.drawing import fits, only_sample, samplings

CASES = Path(__file__).parents[2] / "cases"
BOTH = pytest.mark.parametrize("model", [Model.THRESHOLD, Model.ACTIVATION])


@pytest.mark.parametrize(
    "path",
    sorted([*CASES.glob("cycles/*"), *CASES.glob("defaults/*"), *CASES.glob("support/*")]),
    ids=lambda p: p.stem,
)
def test_the_cases(path):
    text = path.read_text(encoding="utf-8")
    blocks = re.split(r"(?m)^query\(", text)[1:]
    for block, sampling in zip(blocks, samplings(text, Model.THRESHOLD, 1000), strict=True):
        found = {sample.literal: sample for sample in sampling.samples}
        for literal, values, words in re.findall(r"% expect: (.*) = (\S+)(.*)", block):
            if "proof_fallback" in words:
                assert found[literal].counts is None and found[literal].outside
            elif values != "?":
                assert fits(found[literal].counts, map(float, values.split("/")), 1000)


def test_pairing_can_be_switched_off():
    text = "0.6::p. 0.9::l :- unless(p). 0.8::-l :- p. query(l)."
    assert fits(only_sample(text, Model.THRESHOLD, pairing=False).counts, (0.36, 0.48, 0, 0.16), 2000)


@BOTH
def test_a_seed_fixes_the_counts_whatever_else_is_asked(model):
    facts = "0.5::p(a). 0.5::p(b). "
    alone = only_sample(facts + "query(p(b)).", model, seed=7).counts
    assert samplings(facts + "query(p(X)).", model, seed=7)[0].samples[1].counts == alone
    assert only_sample(facts + "query(p(b)).", model, seed=8).counts != alone


@BOTH
def test_the_interval_does_not_rule_out_a_rare_event(model):
    low, high = only_sample("1e-9::p. query(p).", model).counts.interval
    assert low < 1e-9 < high < 0.01


@BOTH
@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("n(z). n(s(X)) :- n(X). q :- n(X). query(q).", "grow without end"),
        ("n(0). n(X + 1) :- n(X). q :- n(X). query(q).", "too large"),
        ("had(X) :- X + 2 = 10. q :- had(X). query(q).", "unknown"),
    ],
)
def test_what_cannot_be_grounded_is_outside(model, text, reason):
    assert reason in only_sample(text, model, seconds=100 if "grow" in reason else 0.2).outside


@BOTH
def test_lists_arithmetic_and_long_chains(model):
    chain = "".join(f"c{at + 1} :- c{at}. " for at in range(1500))
    text = f"0.5::c0. {chain} size([], 0) :- c1500. size([_|T], N + 1) :- size(T, N). query(size([a, b], N))."
    found = only_sample(text, model, worlds=40)
    assert found.bindings == {"N": "2"} and 5 < found.counts[0] < 35


@BOTH
def test_a_long_list_of_instances_is_cut_with_a_note(model):
    (sampling,) = samplings("".join(f"p({at}). " for at in range(150)) + "query(p(X)).", model, worlds=1)
    assert len(sampling.samples) == 100 and "Only 100" in sampling.notes[0]


@BOTH
def test_time_and_the_host_can_stop_it(model):
    (sampling,) = samplings("0.5::p. query(p).", model, worlds=10**12, seconds=0.05)
    assert "Time ran out" in sampling.notes[0]
    with pytest.raises(Interrupted):
        samplings("0.5::p. query(p).", model, worlds=10**12, poll=lambda: True)


@pytest.mark.parametrize(
    ("text", "shares"),
    [
        ("query(a != a).", (0, 1, 0, 0)),
        ("query(1 < 2).", (1, 0, 0, 0)),
        ("0.5::(1 = 2). query(1 = 2).", (0, 0.5, 0.5, 0)),
        ("0.5::(b != a). query(b = a).", (0, 0.5, 0, 0.5)),
        ("0.7::p(2). 0.4::-p(2). query(p(1 + 1)).", (0.3, 0, 0.4, 0.3)),
        ("s :- unless(a = X). query(s).", (0, 0, 0, 1)),
        ("s :- unless(f(X) = g(Y)). query(s).", (1, 0, 0, 0)),
    ],
)
def test_tests_and_sums_are_weighed_on_both_sides(text, shares):
    assert fits(only_sample(text, Model.THRESHOLD).counts, shares, 2000)


@BOTH
@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("s :- unless(X < 3). query(s).", "The exception X < 3 tests an unknown."),
        ("query(X < 3).", "Deriving the query needs arithmetic solved for an unknown."),
    ],
)
def test_a_test_on_an_unknown_is_outside(model, text, reason):
    assert only_sample(text, model).outside == reason
