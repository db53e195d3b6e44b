"""Measure a circuit: exactly while its diagrams fit the budget, and by sampling after that."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.directed.circuit import Circuit, Node, successors
from gkp_reasoner.directed.envelope import find_envelope
from gkp_reasoner.directed.evaluation import Evaluation
from gkp_reasoner.directed.measurement import Measurement, Value, tidy
from gkp_reasoner.directed.variable_order import order_variables
from gkp_reasoner.graphs import reachable
from gkp_reasoner.report import Components, Limit
from gkp_reasoner.settings import Settings

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction

    from gkp_reasoner.directed.diagrams import Diagrams

# For each second of the query's limit.
_NODES_PER_SECOND = 250_000
_OPERATIONS_PER_SECOND = 200_000
_MOST_NODES = 30_000_000
# A small store takes far less time to set up, and most circuits fit.
_SMALL_STORE = 60_000
_SMALL_CIRCUIT = 150
_ROOTS_TRIED_ALONE = 24

_SURE = (Value(Components(0.0, 1.0, 0.0, 0.0)), Value(Components(1.0, 0.0, 0.0, 0.0)))


def measure(circuit: Circuit, roots: Sequence[Node], settings: Settings, budget: Budget) -> Measurement:
    """Values for the roots and for the two-sided nodes beneath them."""
    result = Measurement({node: _SURE[circuit.certain[node]] for node in roots if node in circuit.certain})
    most_nodes = max(min(int(_NODES_PER_SECOND * settings.seconds), _MOST_NODES), _SMALL_STORE)
    exact = budget.part(0.6, max(_OPERATIONS_PER_SECOND * settings.seconds, 10_000))
    with suppress(Exhausted):
        _count(circuit, roots, settings, exact, most_nodes, result)
    if len(roots) > 1:
        # An order that suits all the roots may suit none, and one hard root should not cost the others.
        for root in [root for root in roots if root not in result.values][:_ROOTS_TRIED_ALONE]:
            with suppress(Exhausted):
                _count(circuit, [root], settings, exact, max(most_nodes // 16, _SMALL_STORE), result)
    if missing := [node for node in _targets(roots) if node not in result.values]:
        from gkp_reasoner.directed.estimates import estimate

        with suppress(Exhausted):
            estimate(circuit, missing, settings, budget.part(0.9), result)
    return result


def _targets(roots: Sequence[Node]) -> dict[Node, None]:
    return dict.fromkeys([*roots, *(node for node in reachable(roots, successors) if node.two_sided)])


def _count(
    circuit: Circuit,
    roots: Sequence[Node],
    settings: Settings,
    budget: Budget,
    most_nodes: int,
    into: Measurement,
) -> None:
    targets = _targets(roots)
    schedule = circuit.schedule(targets)
    if not schedule:
        return
    from gkp_reasoner.directed.diagrams import with_diagrams

    def work(diagrams: Diagrams) -> None:
        evaluation = Evaluation(circuit, diagrams, settings)
        for component in schedule:
            evaluation.evaluate(component)
            for node in component:
                if node in targets:
                    into.values[node] = Value(_components(node, evaluation, diagrams))
                    if node in evaluation.paired:
                        into.paired[node] = evaluation.paired[node]
        if settings.envelope and any(into.values[node].components.conflict for node in targets):
            for root in roots:
                if envelope := find_envelope(circuit, root, into.values, evaluation, diagrams.chance):
                    into.envelopes[root] = envelope

    budget.check()
    levels = order_variables(schedule, budget)
    if len(levels) < _SMALL_CIRCUIT and most_nodes > _SMALL_STORE:
        try:
            with_diagrams(work, levels, _SMALL_STORE, budget)
            return
        except Exhausted as stop:
            if stop.limit is Limit.TIME:
                raise
    with_diagrams(work, levels, most_nodes, budget)


def _components(node: Node, evaluation: Evaluation[BDDFunction], diagrams: Diagrams) -> Components:
    state = evaluation.state(node)
    pro, con, conflict = map(diagrams.chance, (state.pro, state.con, state.conflict))
    # The subtraction is good to 14 decimal places, not to 14 digits.
    ignorance = max(round(1.0 - pro - con - conflict, 14), 0.0) + 0.0
    return Components(tidy(pro), tidy(con), tidy(conflict), ignorance)
