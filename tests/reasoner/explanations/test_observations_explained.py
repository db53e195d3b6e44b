"""The weights of observations and what to check next, against really editing the evidence."""

from random import Random

import pytest

from gkp_reasoner.explanations.influence import rank_statements
from gkp_reasoner.explanations.observations import expectedness, weigh_observations, what_to_check
from tests.reasoner.asking import answer, report
from tests.reasoner.evaluator.test_against_regions import atoms_of, random_program, source
from tests.reasoner.explanations.explaining import Base, atom

PUMP = """
    0.2::leak. 0.1::-leak. 0.3::worn ; 0.5::dusty.
    0.9::puddle :- leak. 0.1::puddle.
    0.8::noise :- leak. 0.7::noise :- worn.
    0.6::smell :- dusty. 0.5::elsewhere.
    evidence(noise). evidence(elsewhere).
"""


def test_each_observation_is_weighed_by_leaving_it_out():
    base = Base(f"{PUMP} query(leak).")
    found = base.explain().answer
    noise, elsewhere = weigh_observations(base.reasoner, base.query, found)
    assert (base.text[noise.statement], elsewhere.shift) == ("evidence(noise).", 0)
    assert noise.without.components == pytest.approx(found.prior)
    assert noise.shift == pytest.approx(found.confidence - found.prior.confidence)


def test_the_values_after_each_check_are_those_of_observing_it():
    base = Base(f"{PUMP} query(leak).")
    checks = what_to_check(base.reasoner, base.query, base.explain().answer)
    assert [each.literal for each in checks] == ["puddle", "worn", "dusty", "smell"]
    for each in checks:
        outcomes = [
            answer(f"{PUMP} evidence({each.literal}, {holds}). query(leak).") for holds in ("true", "false")
        ]
        assert (each.if_true, each.if_false) == pytest.approx([found.confidence for found in outcomes])
        assert each.chance == pytest.approx(answer(f"{PUMP} query({each.literal}).").components.support_for)
        assert each.exact


def test_how_expected_each_observation_was():
    base = Base(f"{PUMP} evidence(puddle, false). query(leak).")
    shares = {
        base.text[statement]: round(share, 9) for statement, (share, _) in expectedness(base.reasoner).items()
    }
    assert shares == {
        "evidence(noise).": 0.2732,
        "evidence(elsewhere).": 0.5,
        "evidence(puddle, false).": 0.819,
    }


def test_the_graph_and_the_ranking_are_under_the_evidence():
    base = Base(f"{PUMP} query(puddle).")
    explanation = base.explain()
    assert atom(explanation.graph, "leak").value.components == pytest.approx(
        answer(f"{PUMP} query(leak).").components
    )
    shifts = {
        base.text[each.statement]: each.without
        for each in rank_statements(base.reasoner, base.query, explanation.answer).influences
    }
    without = answer(f"{PUMP.replace('0.3::worn ; 0.5::dusty.', '')} query(puddle).")
    assert shifts["0.3::worn ; 0.5::dusty."].components == pytest.approx(without.components)


def test_why_not_blames_the_evidence_and_not_a_strong_statement():
    base = Base("0.9::c. 0.99::e :- c. evidence(e, false). query(c).")
    (obstacle,) = base.explain().why_not.gaps[0].attempts[0].obstacles
    assert (obstacle.hindrance, obstacle.statements) == ("evidence", (base.id("evidence"),))


def test_checks_that_cannot_be_computed_are_not_an_empty_list():
    base = Base("0.8::a ; b. r :- a. r :- b. query(r).")
    assert what_to_check(base.reasoner, base.query, base.explain().answer) is None


def hold_equal_to_observing(seed):
    """With opposition, defaults and cycles. Gives the number of exact checks compared."""
    random = Random(seed)
    program = random_program(random)
    rules, root = source(program, []), random.choice(atoms_of(program))
    seen = f"evidence({random.choice(program).head}, {random.choice(('true', 'false'))})."
    text = f"{rules} {seen} query({root})."
    base = Base(text)
    found = base.reasoner.ask(base.query)
    for share, exact in expectedness(base.reasoner).values():
        assert not (exact and found.evidence.exact) or share == pytest.approx(found.evidence.share), text
    if not found.answers:
        return 0
    checks = [each for each in what_to_check(base.reasoner, base.query, found.answers[0]) or () if each.exact]
    for each in checks:
        true, false = (report(f"evidence({each.literal}, {holds}). {text}") for holds in ("true", "false"))
        assert each.chance == pytest.approx(true.evidence.share / found.evidence.share), (each, text)
        after = (true.answers[0].confidence, false.answers[0].confidence)
        assert (each.if_true, each.if_false) == pytest.approx(after, abs=1e-9), (each, text)
    return len(checks)


def test_random_checks_against_really_observing():
    assert sum(map(hold_equal_to_observing, range(100))) > 20
