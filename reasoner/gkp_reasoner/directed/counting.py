"""Measure a circuit: exactly while its diagrams fit the budget, and by sampling after that."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.directed.circuit import Circuit, Node, successors
from gkp_reasoner.directed.diagrams import Diagram, Diagrams
from gkp_reasoner.directed.envelope import find_envelope
from gkp_reasoner.directed.evaluation import Evaluation
from gkp_reasoner.directed.measurement import Measurement, Value, tidy
from gkp_reasoner.directed.opposition import State
from gkp_reasoner.directed.variable_order import order_variables
from gkp_reasoner.graphs import reachable
from gkp_reasoner.report import Components
from gkp_reasoner.settings import Settings

# For each second of the query's limit. A step is about a microsecond and 200 bytes.
_STEPS_PER_SECOND = 120_000
_FEWEST_STEPS = 20_000
_MOST_STEPS = 6_000_000
_SUBTRACTION_SUFFICES = 0.1

_SURE = (Value(Components(0.0, 1.0, 0.0, 0.0)), Value(Components(1.0, 0.0, 0.0, 0.0)))


def measure(circuit: Circuit, roots: Sequence[Node], settings: Settings, budget: Budget) -> Measurement:
    """Values for the roots and for the two-sided nodes beneath them."""
    result = Measurement({node: _SURE[circuit.certain[node]] for node in roots if node in circuit.certain})
    steps = min(max(_STEPS_PER_SECOND * settings.seconds, _FEWEST_STEPS), _MOST_STEPS)
    with suppress(Exhausted):
        _count(circuit, roots, settings, budget.part(0.5, steps), result)
    if len(roots) > 1:
        # An order that suits all the roots may suit none, and one hard root should not cost the others.
        retries = budget.part(0.4, steps / 2)
        for root in [root for root in roots if root not in result.values]:
            with suppress(Exhausted):
                _count(circuit, [root], settings, retries.part(steps=steps / 16), result)
    if missing := [node for node in _targets(roots) if node not in result.values]:
        from gkp_reasoner.directed.estimates import estimate

        with suppress(Exhausted):
            estimate(circuit, missing, settings, budget.part(0.9), result)
    return result


def _targets(roots: Sequence[Node]) -> dict[Node, None]:
    return dict.fromkeys([*roots, *(node for node in reachable(roots, successors) if node.two_sided)])


def _count(
    circuit: Circuit, roots: Sequence[Node], settings: Settings, budget: Budget, into: Measurement
) -> None:
    budget.check()
    targets = _targets(roots)
    schedule = circuit.schedule(targets)
    diagrams = Diagrams(order_variables(schedule, budget), budget)
    evaluation = Evaluation(circuit, diagrams, settings)
    for component in schedule:
        evaluation.evaluate(component)
        for node in component:
            if node in targets:
                into.values[node] = Value(_components(evaluation.state(node), diagrams))
                if node in evaluation.paired:
                    into.paired[node] = evaluation.paired[node]
    if settings.envelope and any(into.values[node].components.conflict for node in targets):
        for root in roots:
            if envelope := find_envelope(circuit, root, into.values, evaluation, diagrams.chance):
                into.envelopes[root] = envelope


def _components(state: State[Diagram], diagrams: Diagrams) -> Components:
    pro, con, conflict = map(diagrams.chance, (state.pro, state.con, state.conflict))
    ignorance = 1.0 - pro - con - conflict
    if ignorance < _SUBTRACTION_SUFFICES:
        ignorance = diagrams.chance(~(state.pro | state.con | state.conflict))
    return Components(*map(tidy, (pro, con, conflict, ignorance)))
