"""Measure a circuit: exactly while some method fits the budget, and by sampling after that.

The methods form an algorithm portfolio (Gomes and Selman, 2001): each gets a share of the work, first for
all roots together and then for each alone.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeAlias

from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator.circuit.evaluation import Evaluation
from gkp_reasoner.evaluator.circuit.nodes import Circuit, Node, successors
from gkp_reasoner.evaluator.counting.diagrams import Diagrams
from gkp_reasoner.evaluator.counting.envelope import find_envelope
from gkp_reasoner.evaluator.counting.layout import Layout
from gkp_reasoner.evaluator.counting.measurement import Measurement, Value
from gkp_reasoner.evaluator.counting.variable_order import order_variables
from gkp_reasoner.graphs import reachable
from gkp_reasoner.report import Components
from gkp_reasoner.settings import Settings

# For each second of the query's limit. A step is about two microseconds and 200 bytes.
_STEPS_PER_SECOND = 70_000
_FEWEST_STEPS = 20_000
_MOST_STEPS = 6_000_000
# A first try, which is enough for any circuit whose diagrams grow in proportion to it.
_QUICK_STEPS = 10_000
_QUICK_STEPS_PER_INPUT = 30
# A sweep's cost is estimated from above, since many states cannot occur.
_OVERESTIMATE = 4

_SURE = (Value(Components(0.0, 1.0, 0.0, 0.0)), Value(Components(1.0, 0.0, 0.0, 0.0)))

_Method: TypeAlias = Callable[[Circuit, Sequence[Node], Settings, Budget, Measurement], None]


def measure(circuit: Circuit, roots: Sequence[Node], settings: Settings, budget: Budget) -> Measurement:
    """Values for the roots and for the two-sided nodes beneath them."""
    result = Measurement()
    sure = [root for root in roots if root in circuit.certain]
    for root in sure:
        result.values[root] = value = _SURE[circuit.certain[root]]
        result.envelopes[root] = (value.components.confidence,) * 2
    roots = [node for node in dict.fromkeys([*roots, *_targets(sure)]) if node not in circuit.certain]
    steps = min(max(_STEPS_PER_SECOND * settings.seconds, _FEWEST_STEPS), _MOST_STEPS)
    exact = budget.part(0.7)

    def attempt(method: _Method, wanted: Sequence[Node], within: Budget) -> None:
        done = result.envelopes if settings.envelope and method is count_by_diagrams else result.values
        if missing := [root for root in wanted if root not in done]:
            with suppress(Exhausted):
                within.check()
                method(circuit, missing, settings, within, result)

    size = sum(len(node.inputs) for node in circuit.nodes)
    attempt(
        count_by_diagrams, roots, exact.part(steps=min(_QUICK_STEPS + _QUICK_STEPS_PER_INPUT * size, steps))
    )
    # An order that suits all the roots may suit none, and one hard root should not cost the others.
    apart = len(roots) > 1
    for method in (count_by_sweep, count_by_diagrams):
        allowance = exact.part(steps=max(steps - exact.spent, steps / 4))
        attempt(method, roots, allowance.part(steps=allowance.steps_left / (2 if apart else 1)))
        for root in roots if apart else ():
            attempt(method, [root], allowance.part(steps=steps / 8))
    if missing := [node for node in _targets(roots) if node not in result.values]:
        from gkp_reasoner.evaluator.counting.estimates import estimate

        with suppress(Exhausted):
            estimate(circuit, missing, settings, budget.part(0.9), result)
    return result


def _targets(roots: Sequence[Node]) -> dict[Node, None]:
    return dict.fromkeys([*roots, *(node for node in reachable(roots, successors) if node.two_sided)])


def count_by_diagrams(
    circuit: Circuit, roots: Sequence[Node], settings: Settings, budget: Budget, into: Measurement
) -> None:
    targets = _targets(roots)
    layout = Layout(circuit.schedule(targets), budget)
    diagrams = Diagrams(order_variables(layout), budget)
    evaluation = Evaluation(circuit, diagrams, settings)
    for component in layout.schedule:
        evaluation.evaluate(component)
        for node in component:
            if node in targets:
                into.record(node, diagrams.components(evaluation.state(node)), evaluation.paired)
    if settings.envelope and not into.settle_envelopes(roots, targets):
        for root in roots:
            into.envelopes[root] = find_envelope(circuit, root, into.values, evaluation, diagrams.chance)


def count_by_sweep(
    circuit: Circuit, roots: Sequence[Node], settings: Settings, budget: Budget, into: Measurement
) -> None:
    from gkp_reasoner.evaluator.counting.sweep.plan import best_plan, can_sweep
    from gkp_reasoner.evaluator.counting.sweep.states import STATES_PER_BUDGET_STEP, Sweep

    targets = _targets(roots)
    layout = Layout(circuit.schedule(targets), budget)
    if not can_sweep(layout.schedule):
        return
    plan = best_plan(layout, targets, budget)
    if plan.cost > _OVERESTIMATE * STATES_PER_BUDGET_STEP * budget.steps_left:
        return
    diagrams = Diagrams(order_variables(layout), budget)
    evaluation = Evaluation(circuit, diagrams, settings)
    for node, *_ in layout.schedule:
        if layout.is_local(node):
            evaluation.evaluate([node])
            if node in targets:
                into.record(node, diagrams.components(evaluation.state(node)), evaluation.paired)
    for node, components in Sweep(plan, evaluation, diagrams, budget).values(targets):
        into.record(node, components, evaluation.paired)
    into.settle_envelopes(roots, targets)
