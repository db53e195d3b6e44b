"""The marginals of a circuit's nodes under evidence: a network's tables, put in order and into buckets.

An observation removes values from its variable, and a variable with one value left drops out of every
table: the absorption of evidence of Lauritzen and Spiegelhalter (1988).
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence

from gkp_reasoner.budget import Budget, Exhausted
from gkp_reasoner.evaluator.circuit.nodes import Node, Observation
from gkp_reasoner.evaluator.counting.elimination.buckets import ENTRIES_PER_STEP, marginals
from gkp_reasoner.evaluator.counting.elimination.network import AGAINST, FOR, Network, Variable
from gkp_reasoner.evaluator.counting.elimination.order import best_order
from gkp_reasoner.evaluator.counting.elimination.tables import Table
from gkp_reasoner.report import Components, Limit

# A table is made about this often in the two passes.
_PASSES = 3
_MOST_ENTRIES = 60_000_000


def eliminate(
    network: Network, targets: Collection[Node], observations: Sequence[Observation], budget: Budget
) -> tuple[float, dict[Node, Components]]:
    """The logarithm of the evidence's share, and the targets' values if that is above zero."""
    allowed = {variable: list(range(len(variable.values))) for variable in network.variables}
    for (node, positive), holds in observations:
        variable = network.variable_of[node]
        having = set(variable.where.get((node, FOR if positive else AGAINST), ()))
        allowed[variable] = [at for at in allowed[variable] if (at in having) == holds]
    if not all(allowed.values()):
        return -math.inf, {}
    free = [variable for variable, values in allowed.items() if len(values) > 1]
    number = {variable: at for at, variable in enumerate(free)}
    scopes = ([number[each] for each in (*own.parents, own) if each in number] for own in allowed)
    most = min(budget.steps_left * ENTRIES_PER_STEP / _PASSES, _MOST_ENTRIES)
    order = best_order(scopes, [len(allowed[each]) for each in free], most, budget)
    if order.cost > most:
        raise Exhausted(Limit.SIZE)
    place = {free[each]: at for at, each in enumerate(order.variables)}
    tables = [_table(variable, allowed, place) for variable in allowed]
    wanted = {place[variable] for node in targets if (variable := network.variable_of[node]) in place}
    log_total, shares = marginals(
        tables, [len(allowed[each]) for each in place], wanted, bool(observations), budget
    )
    if log_total == -math.inf:
        return log_total, {}
    values, weights = {}, {}
    for node in targets:
        variable = network.variable_of[node]
        if variable not in weights:
            own = shares[place[variable]] if variable in place else [1.0]
            weights[variable] = dict(zip(allowed[variable], own, strict=True))
        values[node] = _components(node, variable, weights[variable])
    return log_total, values


def _table(variable: Variable, allowed: Mapping[Variable, list[int]], place: Mapping[Variable, int]) -> Table:
    axes, stride = [], 1
    for each in (variable, *reversed(variable.parents)):
        axes.append((place.get(each, -1), [stride * at for at in allowed[each]]))
        stride *= len(each.values)
    axes.sort(key=lambda axis: axis[0])
    indexes = [0]
    for _, offsets in axes:
        indexes = [index + offset for index in indexes for offset in offsets]
    flat = [row.get(value, 0.0) for row in variable.rows for value in variable.values]
    return Table(tuple(at for at, _ in axes if at >= 0), [flat[index] for index in indexes])


def _components(node: Node, variable: Variable, weights: Mapping[int, float]) -> Components:
    known = [variable.where.get((node, state), ()) for state in range(3)]
    pro, con, conflict = (sum(weights.get(at, 0.0) for at in values) for values in known)
    ignorance = 1.0 - pro - con - conflict
    if ignorance < 0.1:  # subtraction would lose a tiny one
        others = {at for values in known for at in values}
        ignorance = sum(weight for at, weight in weights.items() if at not in others)
    return Components(float(pro), float(con), float(conflict), float(ignorance))
