"""The ways in which a sampler may use a statement: in its own direction, or in all of them.

The first is the paper's directed reading (section 6.4). The second gives the contrapositives of model
elimination (Loveland, 1968).
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from gkp_grammar.statements import Literal, Rule
from gkp_reasoner.arithmetic import is_built_in
from gkp_reasoner.budget import Budget
from gkp_reasoner.graphs import reachable
from gkp_reasoner.knowledge.directed_reading import directions

# A sign, a predicate and a number of arguments.
Signature: TypeAlias = tuple[bool, str, int]


class Orientation(NamedTuple):
    position: int  # of the rule among all rules
    rule: Rule
    conclusion: Literal
    premises: tuple[Literal, ...]


def signature(literal: Literal) -> Signature:
    return literal.positive, literal.predicate, len(literal.args)


def directed_orientations(rules: Sequence[Rule], budget: Budget) -> list[Orientation]:
    orientations = []
    for position, rule in enumerate(rules):
        budget.stay_responsive()
        orientations += [Orientation(position, rule, *direction) for direction in directions(rule)]
    return orientations


def classical_orientations(
    rules: Sequence[Rule], goal: Literal, budget: Budget
) -> tuple[list[Orientation], set[Signature]]:
    """Every literal of a clause as its conclusion, and the premises that a proof by cases may assume.

    A proof of a literal may assume the opposite of that literal, at any depth. Those that can be part
    of no proof are left out, judging by predicates alone: most rules have no use backwards.
    """
    orientations = []
    for position, rule in enumerate(rules):
        budget.stay_responsive()
        literals = rule.literals
        for chosen, conclusion in enumerate(literals):
            if chosen < len(rule.head) or not is_built_in(conclusion):
                budget.spend(len(literals) - 1)
                others = (other.negated for at, other in enumerate(literals) if at != chosen)
                orientations.append(Orientation(position, rule, conclusion, tuple(others)))
    while True:
        assumable = _assumable(orientations, goal, budget)
        useful = _with_provable_premises(orientations, assumable, budget)
        if len(useful) == len(orientations):
            return orientations, assumable
        orientations = useful


def _opposite(signed: Signature) -> Signature:
    return not signed[0], signed[1], signed[2]


def _assumable(orientations: Iterable[Orientation], goal: Literal, budget: Budget) -> set[Signature]:
    """The premises that can come up in a proof of their own opposite."""
    premises: defaultdict[Signature, set[Signature]] = defaultdict(set)
    exceptions: defaultdict[Signature, set[Signature]] = defaultdict(set)
    for _, rule, conclusion, body in orientations:
        budget.stay_responsive()
        premises[signature(conclusion)].update(map(signature, body))
        exceptions[signature(conclusion)].update(signature(unless.literal) for unless in rule.exceptions)
    roots = (signature(goal), signature(goal.negated))
    goals = reachable(roots, lambda signed: premises[signed] | exceptions[signed])
    # Only what some rule can turn into a goal of the other sign needs the search below.
    turning = [s for s in goals if any(premise[0] != s[0] for premise in premises[s])]
    users: defaultdict[Signature, list[Signature]] = defaultdict(list)
    for signed in goals:
        for premise in premises[signed]:
            users[premise].append(signed)
    assumable = set()
    for signed in reachable(turning, users.__getitem__):
        if _opposite(signed) in goals:
            below = reachable([signed], premises.__getitem__)
            budget.spend(len(below) // 8)
            if _opposite(signed) in below:
                assumable.add(_opposite(signed))
    return assumable


def _with_provable_premises(
    orientations: list[Orientation], assumable: set[Signature], budget: Budget
) -> list[Orientation]:
    missing = [
        {signature(premise) for premise in oriented.premises if not is_built_in(premise)} - assumable
        for oriented in orientations
    ]
    waiting: defaultdict[Signature, list[int]] = defaultdict(list)
    for at, needed in enumerate(missing):
        for signed in needed:
            waiting[signed].append(at)
    ready = [at for at, needed in enumerate(missing) if not needed]
    for at in ready:
        budget.stay_responsive()
        proved = signature(orientations[at].conclusion)
        for other in waiting.pop(proved, ()):
            missing[other].remove(proved)
            if not missing[other]:
                ready.append(other)
    return [orientations[at] for at in sorted(ready)]
