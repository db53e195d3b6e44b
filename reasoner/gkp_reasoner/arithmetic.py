"""Ground arithmetic and the built-in predicates.

Whole numbers divide towards zero. What has no value, such as `1/0` or `a + 1`, stays as written.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable

from gkp_grammar.statements import EQUALS, GREATER, GREATER_OR_EQUAL, LESS, LESS_OR_EQUAL, Literal
from gkp_grammar.terms import DIFFERENCE, MINUS, PRODUCT, QUOTIENT, REMAINDER, SUM, Compound, Term, is_ground
from gkp_reasoner.budget import Exhausted
from gkp_reasoner.report import Limit

IS_NUMBER = "$is_number"
UNIQUE_NAME_PREFIX = "#:"
MAX_NUMBER_BITS = 4096

Number = int | float


def _quotient(left: Number, right: Number) -> Number:
    if isinstance(left, int) and isinstance(right, int):
        whole = abs(left) // abs(right)
        return whole if (left < 0) == (right < 0) else -whole
    return left / right


def _remainder(left: Number, right: Number) -> Number:
    if isinstance(left, int) and isinstance(right, int):
        return left - right * _quotient(left, right)
    return math.fmod(left, right)


_OPERATIONS: dict[tuple[str, int], Callable[..., Number]] = {
    (SUM, 2): operator.add,
    (DIFFERENCE, 2): operator.sub,
    (PRODUCT, 2): operator.mul,
    (QUOTIENT, 2): _quotient,
    (REMAINDER, 2): _remainder,
    (MINUS, 1): operator.neg,
}

_COMPARISONS: dict[str, Callable[[Number, Number], bool]] = {
    EQUALS: operator.eq,
    LESS: operator.lt,
    LESS_OR_EQUAL: operator.le,
    GREATER: operator.gt,
    GREATER_OR_EQUAL: operator.ge,
}


def build(functor: str, args: tuple[Term, ...]) -> Term:
    """`functor(args...)`, or its value if it is arithmetic on numbers."""
    operation = _OPERATIONS.get((functor, len(args)))
    if operation is None or not all(isinstance(arg, Number) for arg in args):
        return Compound(functor, args)
    try:
        value = operation(*args)
    except (ZeroDivisionError, ValueError):
        return Compound(functor, args)
    except OverflowError:
        raise Exhausted(Limit.ARITHMETIC) from None
    if value.bit_length() > MAX_NUMBER_BITS if isinstance(value, int) else not math.isfinite(value):
        raise Exhausted(Limit.ARITHMETIC)
    return value


def is_built_in(literal: Literal) -> bool:
    if literal.predicate == IS_NUMBER:
        return len(literal.args) == 1
    return literal.predicate in _COMPARISONS and len(literal.args) == 2


def decide(literal: Literal) -> bool | None:
    """Whether an evaluated literal holds by itself; None if only statements can tell.

    Names are not unique, so `a != b` is not decided, while `1 != 2` and `'#:a' != '#:b'` are.
    """
    if not is_built_in(literal):
        return None
    if literal.predicate == IS_NUMBER:
        (term,) = literal.args
        return isinstance(term, Number) == literal.positive if is_ground(term) else None
    left, right = literal.args
    if isinstance(left, Number) and isinstance(right, Number):
        return _COMPARISONS[literal.predicate](left, right) == literal.positive
    if literal.predicate == EQUALS and left == right:
        return literal.positive
    if literal.predicate == EQUALS and is_unique_name(left) and is_unique_name(right):
        return not literal.positive
    return None


def is_unique_name(term: Term) -> bool:
    return isinstance(term, str) and term.startswith(UNIQUE_NAME_PREFIX)
