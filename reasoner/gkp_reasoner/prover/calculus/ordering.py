"""The Knuth-Bendix order, with every symbol of weight one. It survives substitution.

A term is greater if it has more symbols, and each variable at least as often. Ties go by the first
difference (Knuth and Bendix, 1970).
"""

from __future__ import annotations

from gkp_reasoner.prover.calculus.trees import EQUATIONS, Tree, spelling


def is_greater(left: Tree, right: Tree) -> bool:
    while type(left) is not int:
        (left_symbols, left_variables), (right_symbols, right_variables) = spelling(left), spelling(right)
        if any(right_variables.count(each) > left_variables.count(each) for each in right_variables):
            return False
        if len(left_symbols) != len(right_symbols):
            return len(left_symbols) > len(right_symbols)
        if left_symbols[0] != right_symbols[0] or type(left) is not tuple:
            return left_symbols[0] > right_symbols[0]
        if left == right:
            break
        left, right = next(pair for pair in zip(left, right, strict=True) if pair[0] != pair[1])
    return False


def dominates(first: Tree, second: Tree) -> bool:
    """Whether one literal is greater than another in every instance."""
    return all(any(is_greater(mine, other) for mine in _sides(first)) for other in _sides(second))


def _sides(literal: Tree) -> tuple[Tree, ...]:
    return tuple(literal[1:]) if literal[0] in EQUATIONS else ((literal[0][1:] + "?", *literal[1:]),)
