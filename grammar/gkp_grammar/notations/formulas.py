"""First-order formulas, as JSON-LD-LOGIC and TPTP write them, and the checks on their parts.

Formulas compare by identity, so that a deep one is never walked by `==` or `hash`.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations
from typing import TypeAlias

from gkp_grammar.built_ins import FUNCTIONS, TESTS
from gkp_grammar.lexing import words
from gkp_grammar.limits import MAX_TERM_DEPTH
from gkp_grammar.statements import EQUALS, Literal, Unless
from gkp_grammar.terms import Compound, Term, Variable


@dataclass(frozen=True, eq=False, slots=True)
class Not:
    operand: Formula


@dataclass(frozen=True, eq=False, slots=True)
class Junction:
    """A conjunction or a disjunction. Without parts, these are truth and falsehood."""

    conjunctive: bool
    parts: tuple[Formula, ...]


@dataclass(frozen=True, eq=False, slots=True)
class Implication:
    premise: Formula
    conclusion: Formula


@dataclass(frozen=True, eq=False, slots=True)
class Equivalence:
    left: Formula
    right: Formula


@dataclass(frozen=True, eq=False, slots=True)
class Quantified:
    universal: bool
    variables: tuple[Variable, ...]
    body: Formula


# An exception stands in a clause as one more alternative: the conclusion holds, or the rule is blocked.
Formula: TypeAlias = Literal | Unless | Not | Junction | Implication | Equivalence | Quantified

QUESTION_ROLES = ("question", "conjecture", "negated_conjecture")
STATEMENT_ROLES = (
    "axiom",
    "assumption",
    "hypothesis",
    "extaxiom",
    "definition",
    "lemma",
    "theorem",
    "corollary",
    "plain",
    "unknown",
)


class Unreadable(Exception):
    """A part of a formula has no meaning. The reader of the notation knows its place."""

    def __init__(self, message: str, code: str = "syntax") -> None:
        super().__init__(message)
        self.message, self.code = message, code


def parts_of(formula: Formula) -> tuple[Formula, ...]:
    match formula:
        case Not(operand) | Quantified(_, _, operand):
            return (operand,)
        case Junction(_, parts):
            return parts
        case Implication(first, second) | Equivalence(first, second):
            return (first, second)
    return ()


def negation(formula: Formula) -> Formula:
    return formula.negated if isinstance(formula, Literal) else Not(formula)


def connected(left: Formula, connective: str, right: Formula) -> Formula:
    """`connective` is one of `=>`, `<=`, `<=>`, `<~>`, `~&` and `~|`."""
    if connective in ("~&", "~|"):
        return Not(Junction(connective == "~&", (left, right)))
    if connective in ("=>", "<="):
        return Implication(left, right) if connective == "=>" else Implication(right, left)
    return Equivalence(left, right) if connective == "<=>" else Not(Equivalence(left, right))


def atom(predicate: str, args: tuple[Term, ...]) -> Formula:
    """As in GK, a sign at the start of the predicate's name negates it."""
    name = predicate.lstrip("-~") or predicate[-1:]
    positive = (len(predicate) - len(name)) % 2 == 0
    if name in ("$ans", "$block", "$not") or words.quoted_variable(name):
        raise Unreadable(_NO_PREDICATE.get(name, "A predicate is a name, and cannot be a variable."))
    _check_defined(name, args)
    formula: Formula = Literal(True, name, args)
    if name == "!=" and len(args) == 2:
        formula = Literal(False, EQUALS, args)
    elif name == "$distinct":
        formula = Junction(True, tuple(Literal(False, EQUALS, pair) for pair in combinations(args, 2)))
    elif name in ("$true", "$false") and not args:
        formula = Junction(name == "$true", ())
    return formula if positive else negation(formula)


def _check_defined(name: str, args: tuple[Term, ...]) -> None:
    """A symbol that the notation defines must not pass for an ordinary one."""
    if name in _NOT_EVALUATED:
        raise Unreadable(f"`{name}` is not supported: {_NOT_EVALUATED[name]}.")
    built_in = FUNCTIONS.get(name) or TESTS.get(name)
    if built_in and not built_in.takes(len(args)):
        raise Unreadable(f"`{name}` takes the arguments {', '.join(built_in.parameters)}.")
    if name == "$distinct" and len(args) > _MOST_DISTINCT:
        message = f"`$distinct` takes at most {_MOST_DISTINCT} terms. Names that start with `#:` all differ."
        raise Unreadable(message, "too-large")


_MOST_DISTINCT = 200  # each pair becomes a statement
_NOT_EVALUATED = {
    **dict.fromkeys(("$is_rat", "$to_rat"), "there are no rational numbers"),
    **dict.fromkeys(("$ite", "$ite_t", "$ite_f"), "write a formula for each case"),
    **dict.fromkeys(("$let", "$let_tt", "$let_tf", "$let_ft", "$let_ff"), "write the definition out"),
    "$abs": "write a formula for each sign",
}


_NO_PREDICATE = {
    "$ans": "`$ans` is not written in the input: a question's free variables are its answer.",
    "$block": 'An exception is `["$block", priority, literal]` in JSON and `unless(...)` in TPTP.',
    "$not": "`$not` takes one atom.",
}


def compound(functor: str, args: tuple[Term, ...]) -> Compound:
    if words.quoted_variable(functor):
        raise Unreadable("A function is a name, and cannot be a variable.")
    _check_defined(functor, args)
    term = Compound(functor, args)
    if term.depth > MAX_TERM_DEPTH:
        message = f"This term is nested deeper than the limit of {MAX_TERM_DEPTH:,} levels."
        raise Unreadable(message, "too-large")
    return term


def number(spelling: str) -> int | float:
    try:
        value = words.read_number(spelling.lstrip("+-"))
    except ValueError as error:
        raise Unreadable(str(error), "too-large") from None
    return -value if spelling[0] == "-" else value


def confidence(value: object) -> float:
    if isinstance(value, int | float) and not isinstance(value, bool):
        if 0 <= value <= 1:
            return abs(float(value))
        if 2 <= value <= 100 and value == int(value):
            return value / 100
    message = "A confidence is a number from 0 to 1, or a whole percentage from 2 to 100."
    raise Unreadable(message, "confidence-range")


def role(value: object) -> str:
    """A misspelt `question` must not turn the question into a fact."""
    if isinstance(value, str) and value in (*STATEMENT_ROLES, *QUESTION_ROLES):
        return value
    raise Unreadable("Expected a role such as `axiom`, `assumption`, `conjecture` or `question`.")
