"""The shared-threshold model, one world at a time.

A world gives each atom two uniform thresholds, U and V. Atoms are evaluated in order: the contributions
that are present are pooled for each side, and the two pools are compared with the thresholds.

This is the sampler of the paper's section 7.2.2.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from random import Random
from typing import NamedTuple, TypeAlias

from gkp_grammar.statements import Literal, Priority
from gkp_reasoner.budget import Budget
from gkp_reasoner.samplers.counts import ThresholdCounts
from gkp_reasoner.samplers.instances import Instances
from gkp_reasoner.samplers.threshold_graph import Contribution, Node, Side, ThresholdGraph

_FOR, _AGAINST, _CONFLICT, _IGNORANCE = range(4)
_OPPOSITE = (_AGAINST, _FOR, _CONFLICT, _IGNORANCE)

# The number of a node, and the state that it must be in.
_Condition: TypeAlias = tuple[int, int]


class _Entry(NamedTuple):
    side: int
    confidence: float
    premises: tuple[_Condition, ...]
    exceptions: tuple[_Condition, ...]
    gated: bool
    ranks: tuple[Priority, ...]
    premise_literals: frozenset[Literal]
    exception_literals: tuple[Literal, ...]


class ThresholdWorlds:
    def __init__(self, instances: Instances, goal: Literal, pairing: bool, budget: Budget) -> None:
        graph = ThresholdGraph(instances, goal.atom, budget)
        nodes = [node for component in graph.components for node in component]
        numbers = {node: number for number, node in enumerate(nodes)}
        atoms = {atom: number for number, atom in enumerate(dict.fromkeys(node.atom for node in nodes))}
        self._thresholds = [2 * atoms[node.atom] for node in nodes]  # where its U is; V is the next
        self._draws = range(2 * len(atoms))
        self._entries = [[_entry(found, numbers) for found in graph.contributions[node]] for node in nodes]
        self._components = [
            (
                [numbers[node] for node in component],
                len(component) > 1 or component[0] in graph.depends_on(component[0]),
            )
            for component in graph.components
        ]
        self._root, self._positive = numbers[graph.root], goal.positive
        self._pairing, self._outranks = pairing, instances.outranks
        self._counts = [0, 0, 0, 0]
        self.batch = max(1, 5_000 // (1 + sum(map(len, self._entries))))

    @property
    def counts(self) -> ThresholdCounts:
        return ThresholdCounts(*self._counts)

    def draw(self, worlds: int, random: Random, budget: Budget) -> None:
        for _ in range(worlds):
            state = self._evaluate([1.0 - random.random() for _ in self._draws], budget)
            self._counts[state if self._positive else _OPPOSITE[state]] += 1

    def _evaluate(self, thresholds: list[float], budget: Budget) -> int:
        states = [_IGNORANCE] * len(self._entries)
        for members, cyclic in self._components:
            # A cycle has no opposition and no exception in it, so this rises to its least fixpoint.
            changed = True
            while changed:
                changed = False
                budget.spend(len(members))
                for node in members:
                    if states[node] == _IGNORANCE:
                        at = self._thresholds[node]
                        states[node] = self._state(
                            self._entries[node], states, thresholds[at], thresholds[at + 1]
                        )
                        changed = changed or (cyclic and states[node] != _IGNORANCE)
        return states[self._root]

    def _state(self, entries: list[_Entry], states: list[int], u: float, v: float) -> int:
        present: tuple[list[_Entry], list[_Entry]] = ([], [])
        blocked = []
        for entry in entries:
            for node, wanted in entry.premises:
                if states[node] != wanted:
                    break
            else:
                if entry.exceptions and any(states[node] == usable for node, usable in entry.exceptions):
                    blocked.append(entry)
                else:
                    present[entry.side].append(entry)
        state = _opposed(*present, u, v, self._outranks)
        if state != _IGNORANCE or not blocked or not self._pairing:
            return state
        claims = {
            entry.side for entry in blocked if _is_paired(entry, present[_OPPOSITE[entry.side]], states)
        }
        return claims.pop() if len(claims) == 1 else _IGNORANCE


def _entry(contribution: Contribution, numbers: dict[Node, int]) -> _Entry:
    def conditions(sides: Iterable[Side]) -> tuple[_Condition, ...]:
        return tuple((numbers[node], _FOR if positive else _AGAINST) for node, positive in sides)

    def literals(sides: Iterable[Side]) -> tuple[Literal, ...]:
        return tuple(node.atom if positive else node.atom.negated for node, positive in sides)

    positive, confidence, premises, exceptions, gates = contribution
    return _Entry(
        _FOR if positive else _AGAINST,
        confidence,
        conditions(premises),
        conditions(exceptions),
        bool(gates),
        tuple(priority for priority in gates if priority.ranked),
        frozenset(literals(premises)),
        literals(exceptions),
    )


def _is_paired(default: _Entry, opposite: list[_Entry], states: list[int]) -> bool:
    """Whether an exception that blocks the default is a premise of a present rule for the opposite."""
    return any(
        states[node] == usable and any(literal in rule.premise_literals for rule in opposite)
        for (node, usable), literal in zip(default.exceptions, default.exception_literals, strict=True)
    )


def _pool(entries: Iterable[_Entry]) -> float:
    failure = 1.0
    for entry in entries:
        failure *= 1.0 - entry.confidence
    return 1.0 - failure


def _ordinary(a: float, b: float, threshold: float) -> int:
    if threshold <= a:
        return _CONFLICT if threshold <= b else _FOR
    return _AGAINST if threshold <= b else _IGNORANCE


def _first_to_hold(side: int, holds: bool, other_holds: bool) -> int:
    return side if holds else _OPPOSITE[side] if other_holds else _IGNORANCE


def _opposed(
    pro: list[_Entry], con: list[_Entry], u: float, v: float, outranks: Callable[[Priority, Priority], bool]
) -> int:
    a, b = _pool(pro), _pool(con)
    if not pro or not con:
        return _ordinary(a, b, u)
    pro_ranked, con_ranked = all(entry.ranks for entry in pro), all(entry.ranks for entry in con)
    if pro_ranked and con_ranked:
        ours, theirs = ({rank for entry in side for rank in entry.ranks} for side in (pro, con))
        pro_higher = all(any(outranks(high, low) for high in ours) for low in theirs)
        con_higher = all(any(outranks(high, low) for high in theirs) for low in ours)
        if pro_higher == con_higher:
            return _IGNORANCE if (u <= a) == (v <= b) else _FOR if u <= a else _AGAINST
        return (
            _first_to_hold(_FOR, u <= a, u <= b) if pro_higher else _first_to_hold(_AGAINST, u <= b, u <= a)
        )
    if pro_ranked:
        return _first_to_hold(_AGAINST, u <= b, v <= a)
    if con_ranked:
        return _first_to_hold(_FOR, u <= a, v <= b)

    def pools(unranked_defaults: bool) -> tuple[float, ...]:
        return tuple(
            _pool(entry for entry in side if (entry.gated and not entry.ranks) == unranked_defaults)
            for side in (pro, con)
        )

    (a, b), (default_a, default_b) = pools(False), pools(True)
    first, second = _ordinary(a, b, u), _ordinary(default_a, default_b, v)
    return first if first in (_FOR, _AGAINST) else min(first, second)
