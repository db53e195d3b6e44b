"""The exact evaluator, the samplers and ProbLog against each other, on seeded random programs.

GKP_TEST_PROGRAMS sets how many programs each property gets.
"""

import os
from random import Random

import pytest

from gkp_reasoner import Flag, Model
from tests.reasoner.asking import reports
from tests.reasoner.samplers.drawing import fits, samplings
from tests.reasoner.samplers.random_programs import one_sided_program, opposite, random_program, source

SEEDS = range(int(os.environ.get("GKP_TEST_PROGRAMS", "60")))
WORLDS = 600
WITHOUT_A_VALUE = {Flag.SCRUTINY_INCOMPLETE}


def exact_values(text, **settings):
    """For each query, the components of its ground answers. None is an answer without a directed value."""
    return [
        {
            answer.literal: answer.components if WITHOUT_A_VALUE.isdisjoint(answer.flags) else None
            for answer in report.answers
            if not any(value[0].isupper() or value[0] == "_" for value in answer.bindings.values())
        }
        for report in reports(text, model=Model.THRESHOLD, seconds=100, **settings)
    ]


def hold_exact_equal_to_sampled(seed):
    text = source(*random_program(Random(seed)))
    pairing = seed % 5 > 0
    sampled = samplings(text, Model.THRESHOLD, WORLDS, seed, pairing=pairing)
    compared = []
    for values, sampling in zip(exact_values(text, pairing=pairing), sampled, strict=True):
        found = {sample.literal: sample.counts for sample in sampling.samples}
        for literal, components in values.items():
            if literal not in found:
                (alone,) = samplings(
                    f"{text}\nquery({literal}).", Model.THRESHOLD, WORLDS, seed, pairing=pairing
                )[-1].samples
                found[literal] = alone.counts
            counts = found[literal]
            if components is not None:  # or else the unresolved worlds may be too rare to be drawn
                assert counts is not None, f"{literal}: {components}\n{text}"
                assert fits(counts, components, WORLDS), f"{literal}: {components} {counts}\n{text}"
                compared.append(components)
    return compared


def test_exact_agrees_with_the_threshold_sampler():
    compared = [components for seed in SEEDS for components in hold_exact_equal_to_sampled(seed)]
    assert sum(0 < components.ignorance < 1 for components in compared) > len(SEEDS)
    assert any(components.conflict for components in compared)


def hold_sum_and_symmetry(seed):
    program, (*goals, _) = random_program(Random(seed))
    text = source(program, [*goals, *map(opposite, goals)])
    values = [value for answers in exact_values(text) for value in answers.values()]
    for value, mirrored in zip(values[: len(goals)], values[len(goals) :], strict=True):
        assert (value is None) == (mirrored is None), text
        if value is not None:
            assert min(value) >= 0 and sum(value) == pytest.approx(1), text
            assert mirrored == pytest.approx(value.opposite), text


def test_components_sum_to_one_and_the_opposite_query_swaps_the_supports():
    for seed in SEEDS:
        hold_sum_and_symmetry(seed)


def hold_order_irrelevant(seed):
    random = Random(seed)
    program, goals = random_program(random)
    shuffled = [line._replace(body=tuple(random.sample(line.body, len(line.body)))) for line in program]
    random.shuffle(shuffled)
    before, after = exact_values(source(program, goals)), exact_values(source(shuffled, goals[::-1]))
    for first, second in zip(before, after[::-1], strict=True):
        wanted = {literal: value and pytest.approx(value) for literal, value in first.items()}
        assert second == wanted, f"{source(program, goals)}\n\n{source(shuffled)}"


def test_the_order_of_statements_premises_and_queries_changes_nothing():
    for seed in SEEDS:
        hold_order_irrelevant(seed)


def hold_equal_to_problog(seed):
    from problog import get_evaluatable
    from problog.program import PrologString

    text = source(*one_sided_program(Random(seed)))
    theirs = get_evaluatable("sdd").create_from(PrologString(text)).evaluate()
    chances = {str(term).replace(",", ", "): chance for term, chance in theirs.items()}
    for report, sampling in zip(
        reports(text, seconds=100), samplings(text, Model.ACTIVATION, 4000), strict=True
    ):
        (answer,), (sample,) = report.answers, sampling.samples
        chance = chances[answer.literal]
        assert answer.exact and answer.components == pytest.approx((chance, 0, 0, 1 - chance)), text
        assert fits(sample.counts[:5], (chance, 0, 0, 1 - chance, 0), 4000), text


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_one_sided_programs_agree_with_problog_and_the_activation_sampler():
    for seed in SEEDS[: len(SEEDS) // 2]:
        hold_equal_to_problog(seed)
