"""The rules of a base by their predicates, each read towards every one of its literals."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from gkp_grammar.statements import EQUALS, Literal, Rule, StatementId
from gkp_grammar.terms import Compound
from gkp_reasoner.arithmetic import is_built_in
from gkp_reasoner.base import EQUALITY, KnowledgeBase, Signature, signature
from gkp_reasoner.direction import directions

DISEQUALITY: Signature = (False, EQUALS, 2)


class Reading(NamedTuple):
    """One literal of a statement as its conclusion."""

    statement: StatementId | None  # None for the goal
    premises: tuple[Signature, ...]
    forward: bool
    gate: Signature | None = None  # a gated default, read backwards from this denial of its head
    separates: bool = False  # a premise says that two names differ


def opposite(concluded: Signature) -> Signature:
    return not concluded[0], concluded[1], concluded[2]


def _gated_head(rule: Rule) -> Literal | None:
    denied = {exception.literal.negated for exception in rule.exceptions}
    return next((literal for literal in rule.head if literal in denied), None)


class Shape:
    """The readings of a base's rules."""

    def __init__(self, base: KnowledgeBase) -> None:
        self.version = base.shape_version
        self.denies = any(not positive for positive, _, _ in base.definitions)
        # Without these, every proof is a directed one.
        self.is_definite = not (
            EQUALITY in base.definitions
            or self.denies
            or any(not used[0] and not names_built_in(used) for used in base.users)
        )
        self._rules = base.compound_rules

    @cached_property
    def readings(self) -> dict[Signature, list[Reading]]:
        readings: dict[Signature, list[Reading]] = {}
        for statement, rule in self._rules.items():
            literals, gated = rule.literals, _gated_head(rule)
            forward = {conclusion for conclusion, _ in directions(rule)}
            needed = [signature(literal.negated) for literal in literals]
            separating = [at for at, literal in enumerate(literals) if separates(literal.negated)]
            for at, literal in enumerate(literals):
                is_forward = literal in forward
                if is_forward or at in separating or not is_built_in(literal):
                    reading = Reading(
                        statement,
                        (*needed[:at], *needed[at + 1 :]),
                        is_forward,
                        signature(gated.negated) if gated and literal != gated else None,
                        any(other != at for other in separating),
                    )
                    readings.setdefault(signature(literal), []).append(reading)
        return readings


def names_built_in(concluded: Signature) -> bool:
    return is_built_in(Literal(concluded[0], concluded[1], (0,) * concluded[2]))


def separates(premise: Literal) -> bool:
    """Whether it says that two names differ, and is not just a test on numbers."""
    return signature(premise) == DISEQUALITY and not any(
        isinstance(arg, int | float) or (isinstance(arg, Compound) and arg.arithmetic) for arg in premise.args
    )
