"""The directed reading of a statement: what it concludes, and from what.

A rule concludes its head, and a default the literal that its exception negates. Any other clause concludes
each positive literal from the complements of the rest or, if it has none, its last literal. This is the
paper's section 6.4, with the `isa` refinement of appendix A.
"""

from __future__ import annotations

from typing import NamedTuple

from gkp_grammar.statements import EQUALS, Literal, Rule
from gkp_grammar.terms import Compound
from gkp_reasoner.arithmetic import is_built_in

_GUARD = "isa"


class Direction(NamedTuple):
    conclusion: Literal
    premises: tuple[Literal, ...]


def directions(rule: Rule) -> tuple[Direction, ...]:
    if len(rule.head) == 1:
        return (Direction(rule.head[0], rule.body),)
    literals = rule.literals
    return tuple(
        Direction(literals[chosen], tuple(other.negated for at, other in enumerate(literals) if at != chosen))
        for chosen in _conclusions(rule)[0]
    )


def is_gate(exception: Literal, conclusion: Literal) -> bool:
    """Whether the exception is the negation of its default's own conclusion (the paper's section 5.4.3)."""
    return exception == conclusion.negated


def is_gated(rule: Rule, conclusion: Literal) -> bool:
    """Whether one of the rule's exceptions, as written, is a gate for this conclusion."""
    return any(is_gate(exception.literal, conclusion) for exception in rule.exceptions)


def depends_on_order(rule: Rule) -> bool:
    """Whether writing the literals in another order would change what the statement concludes."""
    return _conclusions(rule)[1]


def _conclusions(rule: Rule) -> tuple[list[int], bool]:
    """Positions in `rule.literals`, and whether the last-literal rule chose among several."""
    literals = rule.literals
    if len(rule.head) == 1:
        return [0], False
    eligible = list(range(len(rule.head) or len(literals)))
    if gated := [at for at in eligible if is_gated(rule, literals[at])]:
        return gated, False
    # A comparison, or `X != 3`, is a test on the other literals wherever there are others.
    eligible = [at for at in eligible if not _is_test(literals[at])] or eligible
    if positive := [at for at in eligible if literals[at].positive]:
        return positive, False
    unguarded = [at for at in eligible if literals[at].predicate != _GUARD]
    if len(unguarded) == 1:
        return unguarded, False
    return eligible[-1:], len(eligible) > 1


def _is_test(literal: Literal) -> bool:
    if not is_built_in(literal):
        return False
    return literal.predicate != EQUALS or any(
        isinstance(arg, int | float) or (isinstance(arg, Compound) and arg.arithmetic) for arg in literal.args
    )
