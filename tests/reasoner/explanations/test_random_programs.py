"""What an explanation claims is held against asking the reasoner afresh."""

from random import Random

import pytest
from pytest import approx

from gkp_reasoner import Model, Reasoner
from gkp_reasoner.explanations.data import Hindrance
from gkp_reasoner.explanations.influence import rank_statements
from tests.reasoner.asking import report
from tests.reasoner.explanations.explaining import Base
from tests.reasoner.samplers.random_programs import random_program, source

SEEDS = (*range(12), 79, 131, 351, 362)
UNDERIVED = (Hindrance.UNDEFINED, Hindrance.UNSUPPORTED, Hindrance.DENIED)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_attempt_has_an_obstacle_and_a_missing_premise_has_no_proof(seed):
    program, goals = random_program(Random(seed))
    for goal in goals:
        why_not = Base(source(program, [goal]), model=Model.THRESHOLD).explain().why_not
        for attempt in (attempt for gap in (why_not.gaps if why_not else ()) for attempt in gap.attempts):
            assert attempt.obstacles
            for premise in (each.literal for each in attempt.obstacles if each.hindrance in UNDERIVED):
                answers = report(source(program, [premise]), model=Model.THRESHOLD).answers
                assert not any(answer.proofs_for for answer in answers)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_shift_is_that_of_the_base_without_the_statement_and_unlisted_ones_have_none(seed):
    program, goals = random_program(Random(seed))
    base = Base(source(program, goals[:1]), model=Model.THRESHOLD)
    (answer,) = base.reasoner.ask(base.query).answers
    ranking = rank_statements(base.reasoner, base.query, answer, seconds=300)
    shifts = {each.statement: each.shift for each in ranking.influences}
    for removed in base.statements[:-1]:
        others = Reasoner([each for each in base.statements if each is not removed], base.reasoner.settings)
        (after,) = others.ask(base.query).answers
        assert shifts.get(removed.id, 0) == approx(after.confidence - answer.confidence, abs=1e-11)
