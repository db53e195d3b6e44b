"""Nodes whose parts are independent, by multiplying out: the noisy-or of the paper's section 5.2.1.

A node qualifies if no two of its premises and exceptions have anything uncertain in common, and each of them
qualifies. Its formula is then read-once, and one pass gives its chance (Sen, Deshpande and Getoor, 2010).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from gkp_reasoner.budget import Budget
from gkp_reasoner.evaluator.circuit.nodes import Node
from gkp_reasoner.report import Components

# Past this many shared nodes beneath one, testing for independence costs more than it saves.
_MOST_SHARED = 256
_NOTHING: frozenset[Node] = frozenset()


def closed_forms(
    schedule: Sequence[Sequence[Node]], certain: Mapping[Node, bool], budget: Budget
) -> dict[Node, Components]:
    uses = Counter(
        other for nodes in schedule for node in nodes for each in node.inputs for other in each.reads
    )
    values: dict[Node, Components] = {}
    shared: dict[Node, frozenset[Node]] = {}  # those at or beneath a node that have another user
    for node, *others in schedule:
        budget.spend(1 + len(node.inputs))
        if others or node.shares_threshold or node.watches or node.chances:
            continue
        read = [other for each in node.inputs for other in each.reads if other not in certain]
        if not all(other in values for other in read):
            continue
        beneath = [shared[other] for other in read if shared[other]]
        union = _NOTHING.union(*beneath) if beneath else _NOTHING
        if len(union) < sum(map(len, beneath)) or len(union) > _MOST_SHARED:
            continue
        if node.two_sided and (read or any(each.gates or each.blockers for each in node.inputs)):
            continue
        values[node] = _value(node, values, certain)
        shared[node] = union | {node} if uses[node] > 1 else union
    return values


def _value(node: Node, values: Mapping[Node, Components], certain: Mapping[Node, bool]) -> Components:
    """Each chance is kept with its complement, since one minus the other would lose a tiny one."""
    pools = {False: (0.0, 1.0), True: (0.0, 1.0)}
    for each in node.inputs:
        fires, fails = each.confidence, 1.0 - each.confidence
        for links, wanted in ((each.premises, True), (each.blockers, False)):
            for other, side in links:
                if other in certain:
                    usable, unusable = (1.0, 0.0) if certain[other] == side else (0.0, 1.0)
                else:
                    pro, con, conflict, ignorance = values[other]
                    usable, unusable = (
                        (pro, con + conflict + ignorance) if side else (con, pro + conflict + ignorance)
                    )
                if not wanted:
                    usable, unusable = unusable, usable
                fires, fails = fires * usable, fails + fires * unusable
        reached, missed = pools[each.positive]
        pools[each.positive] = reached + missed * fires, missed * fails
    (a, not_a), (b, not_b) = pools[True], pools[False]
    return Components(max(a - b, 0.0), max(b - a, 0.0), min(a, b), min(not_a, not_b))
