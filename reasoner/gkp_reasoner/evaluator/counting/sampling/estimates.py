"""Estimates by sampling, for circuits too costly to count. The seed and the amount of work are fixed.

This is Monte Carlo over the worlds of the paper's section 5.2, in batches, with Wilson's score interval
(1927).
"""

from __future__ import annotations

import math
from random import Random

from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator.circuit.evaluation import Evaluation
from gkp_reasoner.evaluator.circuit.nodes import Node
from gkp_reasoner.evaluator.counting.measurement import Measurement, Task, Value
from gkp_reasoner.evaluator.counting.sampling.bit_worlds import BitWorlds
from gkp_reasoner.evaluator.counting.sampling.likelihoods import Likelihoods
from gkp_reasoner.report import Components

_SEED = 20260809
_BATCH = 1 << 15
_SMALLEST_BATCH = 1 << 10
_BITS_IN_MEMORY = 1 << 30
# For each second of the query's limit.
_WORLDS_PER_SECOND = 50_000
_OPERATIONS_PER_SECOND = 250_000
# With fewer kept worlds than this there is no estimate.
_FEWEST_KEPT = 100
_STEPS_PER_BATCH = 20
_Z = 1.959964


def estimate(task: Task, budget: Budget, into: Measurement) -> None:
    circuit, targets, observations, settings = task
    schedule = task.schedule(targets)
    likelihoods = Likelihoods(schedule, observations, circuit.certain)
    size = sum(1 + len(node.inputs) for component in schedule for node in component)
    batch = max(min(_BATCH, _BITS_IN_MEMORY // (size + 1)), _SMALLEST_BATCH)
    random, drawn, worlds, start = Random(_SEED), 0, 0, budget.spent
    counts = dict.fromkeys(targets, (0, 0, 0))
    while not drawn or (
        worlds < _WORLDS_PER_SECOND * settings.seconds
        and budget.spent - start < _OPERATIONS_PER_SECOND * settings.seconds
    ):
        space = BitWorlds(batch, random, budget)
        evaluation = Evaluation(circuit, space, settings)
        try:
            for component in schedule:
                likelihoods.evaluate(component, evaluation, space)
            kept = likelihoods.kept(evaluation, space)
            budget.spend(_STEPS_PER_BATCH)
        except Exhausted:
            if drawn:
                break
            raise
        drawn, worlds = drawn + batch, worlds + kept.bit_count()
        into.paired.update(evaluation.paired)
        for node, (pro, con, conflict) in counts.items():
            state = evaluation.state(node)
            counts[node] = (
                pro + (state.pro & kept).bit_count(),
                con + (state.con & kept).bit_count(),
                conflict + (state.conflict & kept).bit_count(),
            )
    if worlds < _FEWEST_KEPT:
        into.starved = True
        return
    if into.log_kept is None:
        into.log_kept, into.kept_is_sampled = math.log(worlds / drawn) + likelihoods.log_bound, True
    for node, hits in counts.items():
        into.values[node] = _value(node, hits, worlds)


def _value(node: Node, hits: tuple[int, int, int], worlds: int) -> Value:
    sides = {each.positive for each in node.inputs}
    unranked = {each.positive for each in node.inputs if not each.ranked}
    possible = (True in sides, False in sides, len(unranked) == 2, True)
    # What could happen but was never drawn counts as half a world, so that it does not read as zero.
    weights = [
        seen or (0.5 if can_happen else 0)
        for seen, can_happen in zip((*hits, worlds - sum(hits)), possible, strict=True)
    ]
    components = Components(*(weight / sum(weights) for weight in weights))
    (low_for, high_for), (low_against, high_against) = (
        _wilson(hits[side], worlds) if possible[side] else (0.0, 0.0) for side in (0, 1)
    )
    return Value(components, (low_for - high_against, high_for - low_against), worlds)


def _wilson(hits: int, worlds: int) -> tuple[float, float]:
    centre = (hits + _Z**2 / 2) / (worlds + _Z**2)
    radius = _Z * math.sqrt(hits * (worlds - hits) / worlds + _Z**2 / 4) / (worlds + _Z**2)
    return (max(centre - radius, 0.0) if hits else 0.0), (min(centre + radius, 1.0) if hits < worlds else 1.0)
