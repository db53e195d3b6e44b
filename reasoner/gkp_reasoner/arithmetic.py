"""Evaluation of the built-ins, which `gkp_grammar.built_ins` defines.

As in GK, a function is replaced by its value as soon as its arguments give one, and a test is decided as soon
as its arguments tell. What has no value, such as `1/0` or `a + 1`, stays as written.
"""

from __future__ import annotations

import math

from gkp_grammar.built_ins import FUNCTIONS, TESTS
from gkp_grammar.built_ins.registry import Number
from gkp_grammar.statements import Literal
from gkp_grammar.terms import Compound, Term
from gkp_reasoner.budget import Exhausted
from gkp_reasoner.report import Limit

MAX_NUMBER_BITS = 4096


def build(functor: str, args: tuple[Term, ...]) -> Term:
    """`functor(args...)`, or its value if it is a function that has one here."""
    function = FUNCTIONS.get(functor)
    if function is None or len(function.parameters) != len(args):
        return Compound(functor, args)
    if not function.numeric:
        found: Term | None = function.evaluate(*args)
        return Compound(functor, args) if found is None else found
    if not all(isinstance(arg, Number) for arg in args):
        return Compound(functor, args)
    try:
        value: Number = function.evaluate(*args)
    except (ZeroDivisionError, ValueError):
        return Compound(functor, args)
    except OverflowError:
        raise Exhausted(Limit.ARITHMETIC) from None
    if value.bit_length() > MAX_NUMBER_BITS if isinstance(value, int) else not math.isfinite(value):
        raise Exhausted(Limit.ARITHMETIC)
    return value


def gives_a_number(operation: Term) -> bool:
    """Whether a function that waits for a variable can only turn into a number."""
    function = FUNCTIONS.get(operation.functor) if isinstance(operation, Compound) else None
    return function is None or function.numeric


def is_built_in(literal: Literal) -> bool:
    test = TESTS.get(literal.predicate)
    return test is not None and test.takes(len(literal.args))


def decide(literal: Literal) -> bool | None:
    """Whether an evaluated literal holds by itself; None if only statements can tell.

    Names are not unique, so `a != b` is not decided, while `1 != 2` and `'#:a' != '#:b'` are.
    """
    test = TESTS.get(literal.predicate)
    if test is None or not test.takes(len(literal.args)):
        return None
    holds: bool | None = test.evaluate(*literal.args)
    return None if holds is None else holds == literal.positive
