"""How a refutation departs from the directed reading, whichever strategy happened to find it.

Its ground instances are applied as rules, forwards for as long as that gets anywhere and backwards only
then. If even that does not reach the goal, the proof reasons by cases.

That is unit propagation, which is complete for just the proofs that merge no literals (Andrews,
"Resolution with merging", 1968).
"""

from __future__ import annotations

from collections import deque
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from gkp_grammar.statements import EQUALS, Literal, StatementId
from gkp_reasoner.arithmetic import decide
from gkp_reasoner.budget import Budget
from gkp_reasoner.graphs import reachable


class Premise(NamedTuple):
    """A ground clause that a proof starts from."""

    literals: tuple[Literal, ...]
    conclusions: tuple[Literal, ...]
    statement: StatementId | None  # None for a lemma, and for replacing equals by equals


class Departures(NamedTuple):
    backward: tuple[Premise, ...] = ()
    by_cases: tuple[Premise, ...] = ()


def find_departures(
    premises: Sequence[Premise], goals: Sequence[Iterable[Literal]], budget: Budget
) -> Departures:
    """Each of `goals` is an instance of the goals, any one of which will do."""
    clauses = {premise: _undecided(premise.literals) for premise in premises}
    targets = [_undecided(goal.negated for goal in instance) for instance in goals]
    reasons: dict[Literal, Premise] = {}
    users: dict[Literal, list[Premise]] = {}
    for premise, literals in clauses.items():
        for literal in literals:
            users.setdefault(literal.negated, []).append(premise)
    forward: deque[tuple[Literal, Premise]] = deque()
    backward: deque[tuple[Literal, Premise]] = deque()
    touched = list(clauses)
    while not (met := [each for each in targets if all(denial.negated in reasons for denial in each)]):
        for premise in touched:
            budget.spend(len(clauses[premise]))
            for literal in _concluded(clauses[premise], reasons):
                (forward if _is_forward(literal, premise) else backward).append((literal, premise))
        if not (forward or backward):
            fired = set(reasons.values())
            stuck = (each for each in clauses if each.statement is not None and each not in fired)
            return Departures(by_cases=tuple(stuck))
        literal, premise = (forward or backward).popleft()
        touched = [] if literal in reasons else users.get(literal, [])
        reasons.setdefault(literal, premise)
    needed = reachable(
        (denial.negated for denial in met[0]),
        lambda literal: (other.negated for other in clauses[reasons[literal]] if other != literal),
    )
    return Departures(tuple({reasons[each]: None for each in needed if not _is_forward(each, reasons[each])}))


def _concluded(literals: tuple[Literal, ...], known: Container[Literal]) -> Sequence[Literal]:
    """A literal that stands twice is not concluded: that would be factoring."""
    undenied = [literal for literal in literals if literal.negated not in known]
    if undenied:
        return undenied if len(undenied) == 1 else ()
    return [literal for literal in literals if literals.count(literal) == 1]


def _is_forward(literal: Literal, premise: Premise) -> bool:
    return literal in map(_oriented, premise.conclusions)


def _undecided(literals: Iterable[Literal]) -> tuple[Literal, ...]:
    return tuple(_oriented(literal) for literal in literals if decide(literal) is not False)


def _oriented(literal: Literal) -> Literal:
    return (
        literal._replace(args=tuple(sorted(literal.args, key=repr)))
        if literal.predicate == EQUALS
        else literal
    )
