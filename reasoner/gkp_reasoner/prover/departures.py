"""How a refutation departs from the directed reading, whichever strategy happened to find it.

Its ground instances are applied as rules, forwards for as long as that gets anywhere and backwards only
then. If even that does not reach the goal, the proof reasons by cases.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gkp_grammar.statements import EQUALS, Literal, StatementId
from gkp_reasoner.arithmetic import decide
from gkp_reasoner.budget import Budget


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
    while not (met := [each for each in targets if all(denial.negated in reasons for denial in each)]):
        budget.spend(len(clauses))
        ready = [
            (literal, premise)
            for premise, literals in clauses.items()
            for literal in literals
            if literal not in reasons
            and literals.count(literal) == 1
            and all(other == literal or other.negated in reasons for other in literals)
        ]
        if not ready:
            fired = set(reasons.values())
            stuck = (each for each in clauses if each.statement is not None and each not in fired)
            return Departures(by_cases=tuple(stuck))
        for literal, premise in [each for each in ready if _is_forward(*each)] or ready:
            reasons.setdefault(literal, premise)
    needed = [denial.negated for denial in met[0]]
    for literal in needed:
        others = (other.negated for other in clauses[reasons[literal]] if other != literal)
        needed += [other for other in others if other not in needed]
    return Departures(tuple({reasons[each]: None for each in needed if not _is_forward(each, reasons[each])}))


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
