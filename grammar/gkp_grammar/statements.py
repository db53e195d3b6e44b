"""What a statement means, in any notation, and the parsed statement that carries the meaning."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count
from typing import NamedTuple, TypeAlias

from gkp_grammar.terms import Term, Variable, variables_in

EQUALS = "="
LESS = "$less"
LESS_OR_EQUAL = "$lesseq"
GREATER = "$greater"
GREATER_OR_EQUAL = "$greatereq"
COMPARISONS = frozenset({LESS, LESS_OR_EQUAL, GREATER, GREATER_OR_EQUAL})


class Literal(NamedTuple):
    """An atom or its explicit negation. `a != b` is the negation of `a = b`."""

    positive: bool
    predicate: str
    args: tuple[Term, ...] = ()

    @property
    def negated(self) -> Literal:
        return Literal(not self.positive, self.predicate, self.args)

    @property
    def atom(self) -> Literal:
        return self if self.positive else self.negated


class Priority(NamedTuple):
    """`3` is (3, None), `tax(bird)` is (0, "bird") and `tax(bird, 1)` is (1, "bird")."""

    rank: int = 0
    taxon: str | None = None

    @property
    def ranked(self) -> bool:
        return self.rank > 0 or self.taxon is not None


class Unless(NamedTuple):
    literal: Literal
    priority: Priority = Priority()


class Rule(NamedTuple):
    """A fact, rule, constraint (no head) or clause (several heads, read as a disjunction)."""

    head: tuple[Literal, ...]
    body: tuple[Literal, ...] = ()
    exceptions: tuple[Unless, ...] = ()
    confidence: float = 1.0
    name: str | None = None
    role: str | None = None

    @property
    def literals(self) -> tuple[Literal, ...]:
        """The rule as a disjunction, without its exceptions."""
        return (*self.head, *(literal.negated for literal in self.body))

    @property
    def variables(self) -> tuple[Variable, ...]:
        """The variables whose values name a ground instance. An exception's own are not among them."""
        return variables_in(arg for literal in (*self.head, *self.body) for arg in literal.args)


@dataclass(frozen=True, slots=True)
class Query:
    """A conjunction of goals."""

    goals: tuple[Literal, ...]


# By its name in the header, or by its number from 1.
Column: TypeAlias = str | int


class TableOptions(NamedTuple):
    """How an include reads a table. What is None is guessed."""

    predicate: str | None = None
    positive: bool = True
    columns: tuple[Column, ...] | None = None
    confidence: Column | None = None
    text: tuple[Column, ...] = ()  # those whose cells are names even if they look like numbers
    header: bool | None = None
    separator: str | None = None
    decimal: str | None = None
    table: str | None = None  # of a database


@dataclass(frozen=True, slots=True)
class Include:
    path: str
    options: TableOptions | None = None


Meaning: TypeAlias = Rule | Query | Include


class Span(NamedTuple):
    """Code points from `start` up to `end`. Inside a statement they count from its first character."""

    start: int
    end: int

    def shifted(self, by: int) -> Span:
        return Span(self.start + by, self.end + by)


class Replacement(NamedTuple):
    span: Span
    text: str


class Fix(NamedTuple):
    title: str
    replacements: tuple[Replacement, ...]


class Problem(NamedTuple):
    """Why a statement could not be read. `code` is `syntax`, or names a habit from another language."""

    span: Span
    message: str
    code: str = "syntax"
    fix: Fix | None = None


StatementId: TypeAlias = int

_next_id = count(1).__next__


class Statement:
    """A statement's text with its meaning or, if it is broken, its problem.

    The id is unique in the process. It survives an edit that leaves the meaning as it was, so
    results that point at it stay valid.
    """

    __slots__ = ("id", "meaning", "problem", "text")

    def __init__(self, text: str, meaning: Meaning | None, problem: Problem | None = None) -> None:
        self.id: StatementId = _next_id()
        self.text = text
        self.meaning = meaning
        self.problem = problem

    def __repr__(self) -> str:
        return f"Statement({self.text!r})"
