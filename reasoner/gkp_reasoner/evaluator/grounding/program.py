"""The ground program that a query depends on, as plain data.

The names are those of the paper's section 5.2.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from gkp_grammar.statements import Literal, Priority, Rule, StatementId, Unless
from gkp_grammar.terms import Term
from gkp_reasoner.report import Limit

# One ground instance of one statement: its id and the values of `Rule.variables`.
ActivationEvent: TypeAlias = tuple[StatementId | None, tuple[Term, ...]]


class Cut(NamedTuple):
    """A limit that left a search unfinished, and the statement it was at."""

    limit: Limit
    statement: StatementId | None
    error: str = ""  # with Limit.ERROR: what could not be evaluated


@dataclass(slots=True, eq=False)
class Application:
    """A ground instance of a statement, in one direction, all of whose premises can be derived."""

    statement: StatementId | None  # None for a built-in truth or the rule behind a conjunctive query
    rule: Rule
    values: tuple[Term, ...]
    conclusion: Literal
    premises: tuple[Literal, ...]  # without the built-in tests, which hold
    exceptions: tuple[Unless, ...] = ()  # the rule's, or as ProbLog met them, with the rule's variables
    open_premise: bool = False  # a variable ranged over the named constants
    gates: tuple[Priority, ...] = ()  # of the exceptions that are the negation of the conclusion
    blockers: tuple[Unless, ...] = ()  # the other instances of its exceptions that can be derived
    self_blocking: bool = False
    number: int = 0  # in the order that the search found them; 0 for a fact that was looked up
    is_folded: bool = False  # it stands for all the derivations of a certain literal

    @property
    def confidence(self) -> float:
        return self.rule.confidence_in(self.values)

    @property
    def can_happen(self) -> bool:
        drawn = self.rule.drawn
        return drawn is None or (self.confidence > 0 and drawn[0].chances_in(self.values) is not None)

    @property
    def event(self) -> ActivationEvent:
        return self.statement, self.values

    @property
    def priorities(self) -> tuple[Priority, ...]:
        """An exception check leaves a default out when it outranks all of these, if there are any."""
        return tuple(exception.priority for exception in self.rule.exceptions if exception.priority.ranked)


@dataclass(slots=True, eq=False)
class Atom:
    literal: Literal  # positive
    pro: list[Application] = field(default_factory=list)
    con: list[Application] = field(default_factory=list)
    cuts: tuple[Cut, ...] = ()  # why applications may be missing

    @property
    def two_sided(self) -> bool:
        return bool(self.pro and self.con)

    @property
    def both(self) -> list[Application]:
        return self.pro + self.con if self.con else self.pro

    def side(self, positive: bool) -> list[Application]:
        return self.pro if positive else self.con

    def note(self, cut: Cut | None) -> None:
        if cut and cut not in self.cuts:
            self.cuts += (cut,)

    def dependencies(self) -> list[Literal]:
        return [each if each.positive else each.negated for each in needed_by(self.both)]


def users_among(atoms: Mapping[Literal, Atom]) -> dict[Literal, list[Literal]]:
    """For each atom, those that depend on it directly."""
    users: dict[Literal, list[Literal]] = {}
    for literal, atom in atoms.items():
        for other in atom.dependencies():
            users.setdefault(other, []).append(literal)
    return users


def needed_by(applications: Iterable[Application]) -> list[Literal]:
    """Their premises, and the exceptions that can be derived."""
    literals: list[Literal] = []
    for application in applications:
        if not application.self_blocking:
            literals += application.premises
            if application.blockers:
                literals += [blocker.literal for blocker in application.blockers]
    return literals
