"""Measure a circuit: exactly while some method fits the budget, and by sampling after that.

The methods form an algorithm portfolio (Gomes and Selman, 2001). What is independent is multiplied out
first. Each other method then gets a share of the work, first for all roots together and then for each alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeAlias

from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator.circuit.evaluation import Evaluation, pairs
from gkp_reasoner.evaluator.circuit.nodes import Circuit, Link, Node, Observation, is_cyclic, probe
from gkp_reasoner.evaluator.counting.closed_form import closed_forms
from gkp_reasoner.evaluator.counting.diagrams import Diagrams
from gkp_reasoner.evaluator.counting.envelope import find_envelope
from gkp_reasoner.evaluator.counting.foresight import beyond_counting
from gkp_reasoner.evaluator.counting.layout import Layout
from gkp_reasoner.evaluator.counting.measurement import Measurement, Task, Value
from gkp_reasoner.evaluator.counting.variable_order import order_variables
from gkp_reasoner.report import Components, Limit
from gkp_reasoner.settings import Settings

# For each second of the query's limit. A step is about two microseconds and 200 bytes.
_STEPS_PER_SECOND = 70_000
_FEWEST_STEPS = 20_000
_MOST_STEPS = 6_000_000
# Elimination knows its cost before it starts, and keeps little, so it may have more.
_SHARE_OF_ELIMINATION = 5
# A first try, which is enough for any circuit whose diagrams grow in proportion to it.
_QUICK_STEPS = 10_000
_QUICK_STEPS_PER_INPUT = 30
# A sweep's cost is estimated from above, since many states cannot occur.
_OVERESTIMATE = 4
# Beneath this share of the worlds, a diagram's weights would lose their digits.
_RAREST = 1e-250

_SURE = (Value(Components(0.0, 1.0, 0.0, 0.0)), Value(Components(1.0, 0.0, 0.0, 0.0)))

_Method: TypeAlias = Callable[[Task, Budget, Measurement], None]


def measure(
    circuit: Circuit,
    roots: Sequence[Node],
    settings: Settings,
    budget: Budget,
    observations: Sequence[Observation] = (),
    estimates: bool = True,
) -> Measurement:
    """Values for the roots and the two-sided nodes beneath them, in the worlds that the evidence keeps."""
    result, certain = Measurement(), circuit.certain
    if any(node in certain and (certain[node] == side) != holds for (node, side), holds in observations):
        return Measurement(log_kept=-math.inf)
    task = Task(circuit, roots, [each for each in observations if each.link.node not in certain], settings)
    result.log_kept = None if task.observations else 0.0
    for root in (root for root in roots if root in certain):
        result.values[root] = value = _SURE[certain[root]]
        result.envelopes[root] = (value.components.confidence,) * 2
    # What is two-sided beneath a certain node is no part of any root's count.
    hidden = (
        task._replace(roots=[node for node in circuit.nodes if node in certain]).targets if certain else ()
    )
    reached = task.targets
    task = task._replace(
        roots=[
            node
            for node in dict.fromkeys([*roots, *(each for each in hidden if each in reached)])
            if node not in certain
        ]
    )
    _count(task, budget.part(0.7), result)
    missing = [node for node in task.targets if node not in result.values]
    if estimates and result.log_kept != -math.inf and (missing or result.log_kept is None):
        from gkp_reasoner.evaluator.counting.sampling.estimates import estimate

        with suppress(Exhausted):
            estimate(task._replace(roots=missing), budget.part(0.9), result)
    return result


def _count(task: Task, budget: Budget, result: Measurement) -> None:
    settings = task.settings
    steps = min(max(_STEPS_PER_SECOND * settings.seconds, _FEWEST_STEPS), _MOST_STEPS)

    def missing(method: _Method, wanted: Sequence[Node]) -> list[Node]:
        done = result.envelopes if settings.envelope and method is count_by_diagrams else result.values
        return [root for root in wanted if root not in done]

    def attempt(method: _Method, wanted: Sequence[Node], within: Budget) -> None:
        roots = missing(method, wanted)
        if result.log_kept is None or (roots and result.log_kept != -math.inf):
            with suppress(Exhausted):
                within.check()
                method(task._replace(roots=roots), within, result)

    if not task.observations:
        attempt(count_in_closed_form, task.roots, budget.part())
    if result.log_kept is not None and not missing(count_by_diagrams, task.roots):
        return
    if task.circuit.has_contests and (hopeless := beyond_counting(task.circuit, steps)):
        if any(each.link.node in hopeless for each in task.observations):
            return
        task = task._replace(roots=[node for node in task.targets if node not in hopeless])
        if not task.roots and result.log_kept is not None:
            return
    size = sum(len(node.inputs) for node in task.circuit.nodes)
    has_loops = any(is_cyclic(each) and not each[0].alternates for each in task.circuit.components)
    methods = [count_by_elimination, count_by_sweep, count_by_diagrams]
    if has_loops:
        methods = [count_by_sweep, count_by_diagrams, count_by_elimination]
    quick = min(_QUICK_STEPS + _QUICK_STEPS_PER_INPUT * size, steps)
    if not task.observations and _is_a_plain_network(task):
        attempt(count_by_elimination, task.roots, budget.part(steps=_SHARE_OF_ELIMINATION * quick))
        if not missing(count_by_diagrams, task.roots):
            return
    if has_loops or not task.observations:
        attempt(count_by_diagrams, task.roots, budget.part(steps=quick))
    start = budget.spent
    for method in methods:
        # An order that suits all the roots may suit none, and one hard root should not cost the others.
        apart = len(missing(method, task.roots)) > 1
        allowed = max(steps - (budget.spent - start), steps / 4)
        if method is count_by_elimination and not has_loops:
            attempt(method, task.roots, budget.part(steps=_SHARE_OF_ELIMINATION * steps))
            start = budget.spent
        else:
            attempt(method, task.roots, budget.part(steps=allowed / 2 if apart else allowed))
        allowance = budget.part(steps=allowed / 2)
        for root in task.roots if apart else ():
            attempt(method, [root], allowance.part(steps=steps / 8))


def _is_a_plain_network(task: Task) -> bool:
    """Whether elimination needs no diagram for a row of its tables, and none is needed for envelopes."""
    return not task.settings.envelope and not any(
        is_cyclic(each) or each[0].shares_threshold or (each[0].two_sided and any(pairs(each[0])))
        for each in task.circuit.components
    )


def count_in_closed_form(task: Task, budget: Budget, into: Measurement) -> None:
    targets = task.targets
    found = closed_forms(task.schedule(targets), task.circuit.certain, budget)
    for node in targets:
        if node in found:
            into.record(node, found[node], {})
    if all(node in found for node in targets):
        into.settle_envelopes(task.roots, targets)


def count_by_diagrams(task: Task, budget: Budget, into: Measurement) -> None:
    circuit, roots, targets = task.circuit, task.roots, task.targets
    layout = Layout(task.schedule(targets), budget)
    diagrams = Diagrams(order_variables(layout), budget)
    evaluation = Evaluation(circuit, diagrams, task.settings)
    kept = diagrams.always
    for component in layout.schedule:
        evaluation.evaluate(component)
        for node in component if not task.observations else ():
            if node in targets:
                into.record(node, diagrams.components(evaluation.state(node), kept), evaluation.paired)
    if task.observations:
        if (kept := evaluation.agreeing_with(task.observations)) == diagrams.never:
            into.log_kept = -math.inf
            return
        if (share := diagrams.chance(kept)) < _RAREST:
            raise Exhausted(Limit.SIZE)
        into.log_kept = math.log(share)
        for node in targets:
            into.record(node, diagrams.components(evaluation.state(node), kept), evaluation.paired)
    if task.settings.envelope and not into.settle_envelopes(roots, targets):
        for root in roots:
            into.envelopes[root] = find_envelope(
                circuit,
                root,
                into.values,
                evaluation,
                lambda worlds: diagrams.chance(worlds & kept) / diagrams.chance(kept),
            )


def count_by_elimination(task: Task, budget: Budget, into: Measurement) -> None:
    from gkp_reasoner.evaluator.counting.elimination.counter import eliminate
    from gkp_reasoner.evaluator.counting.elimination.network import Network

    targets = task.targets
    unknown = [node for node in targets if node not in into.values]
    shown = {*unknown, *(each.link.node for each in task.observations)}
    # Working out the tables may itself be exponential, and cannot be foreseen.
    network = Network(
        task.circuit,
        task.schedule(unknown),
        shown,
        task.settings,
        budget.part(steps=budget.steps_left / _SHARE_OF_ELIMINATION),
    )
    log_kept, values = eliminate(network, unknown, task.observations, budget)
    into.log_kept = log_kept if task.observations else 0.0
    for node, components in values.items():
        into.record(node, components, network.evaluation.paired)
    if len(values) == len(unknown):
        into.settle_envelopes(task.roots, targets)


def count_by_sweep(task: Task, budget: Budget, into: Measurement) -> None:
    from gkp_reasoner.evaluator.counting.sweep.plan import best_plan, can_sweep
    from gkp_reasoner.evaluator.counting.sweep.states import STATES_PER_BUDGET_STEP, Sweep

    # The sweep forgets an atom before it has seen all the evidence. So it measures what is jointly so.
    if task.observations:
        _sweep_jointly(task, budget, into)
        return
    targets = task.targets
    layout = Layout(task.schedule(targets), budget)
    if not can_sweep(layout.schedule):
        return
    plan = best_plan(layout, targets, budget)
    if plan.cost > _OVERESTIMATE * STATES_PER_BUDGET_STEP * budget.steps_left:
        return
    diagrams = Diagrams(order_variables(layout), budget)
    evaluation = Evaluation(task.circuit, diagrams, task.settings)
    for node, *_ in layout.schedule:
        if layout.is_local(node):
            evaluation.evaluate([node])
            if node in targets:
                into.record(
                    node, diagrams.components(evaluation.state(node), diagrams.always), evaluation.paired
                )
    for node, components in Sweep(plan, evaluation, diagrams, budget).values(targets):
        into.record(node, components, evaluation.paired)
    into.settle_envelopes(task.roots, targets)


def _sweep_jointly(task: Task, budget: Budget, into: Measurement) -> None:
    targets = task.targets
    if any(node.two_sided for node in targets):  # no condition on literals tells conflict from ignorance
        return
    holding, failing = (
        [link for link, holds in task.observations if holds == each] for each in (True, False)
    )
    kept = probe(holding, failing)
    sides = {node: Link(node, not node.inputs or node.inputs[0].positive) for node in targets}
    joint = {
        node: (probe([*holding, link], failing), probe(holding, [*failing, link]))
        for node, link in sides.items()
    }
    probes, found = [kept, *(each for pair in joint.values() for each in pair)], Measurement()
    count_by_sweep(Task(Circuit(probes), probes, (), task.settings), budget, found)
    if kept not in found.values or (share := found.values[kept].components.support_for) < _RAREST:
        return
    into.log_kept = math.log(share)
    for node, pair in joint.items():
        usable, unknown = (found.values[each].components.support_for / share for each in pair)
        components = Components(usable, 0.0, 0.0, unknown)
        into.record(node, components if sides[node].positive else components.opposite, found.paired)
