"""The inference rules. Which literals they apply to is for a strategy to say.

They are resolution and factoring (Robinson, 1965), paramodulation (Robinson and Wos, 1969), and equality
factoring (Bachmair and Ganzinger, 1994).
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from gkp_reasoner.prover.calculus.clause import ANSWER, Clause, derive, without
from gkp_reasoner.prover.calculus.ordering import is_greater
from gkp_reasoner.prover.calculus.trees import (
    EQUAL,
    UNEQUAL,
    Bindings,
    Number,
    Path,
    Tree,
    orientations,
    places,
    put,
    substitute,
    unify,
    variables_of,
)
from gkp_reasoner.report import Inference

# The whole numbers up to these sizes are tried for one unknown, and for each of two.
_TRIED_UP_TO = {1: 100, 2: 12}
_MOST_SOLUTIONS = 16


def resolve(first: Clause, at: int, second: Clause, other: int) -> Iterator[Clause | None]:
    literal = first.literals[at]
    for partner in orientations(second.apart[other]):
        bindings: Bindings = {}
        if unify((partner[0], *literal[1:]), partner, bindings):
            rest = (*without(first.literals, at), *without(second.apart, other))
            yield derive(Inference.RESOLUTION, (first, second), rest, bindings)


def factor(clause: Clause, at: int) -> Iterator[Clause | None]:
    literal = clause.literals[at]
    for position, other in enumerate(clause.literals if clause.variables else ()):
        if position != at and other[0] == literal[0]:
            for partner in orientations(other):
                bindings: Bindings = {}
                if unify(literal, partner, bindings):
                    yield derive(Inference.FACTORING, (clause,), without(clause.literals, at), bindings)


def reflect(clause: Clause, at: int) -> Iterator[Clause | None]:
    """Resolve `s != t` with `X = X`."""
    head, *sides = clause.literals[at]
    bindings: Bindings = {}
    if head == UNEQUAL and unify(sides[0], sides[1], bindings):
        yield derive(Inference.RESOLUTION, (clause,), without(clause.literals, at), bindings)


def paramodulate(
    target: Clause, path: Path, source: Clause, side: Path, downhill_only: bool
) -> Iterator[Clause | None]:
    """Replace a subterm by the other side of an equation. Each path starts with a literal's position."""
    equation, subterm = source.apart[side[0]], target.literals
    old, new = equation[side[1]], equation[3 - side[1]]
    for step in path:
        subterm = subterm[step]
    bindings: Bindings = {}
    if not unify(subterm, old, bindings):
        return
    if downhill_only and is_greater(substitute(new, bindings), substitute(old, bindings)):
        return
    literals = put(target.literals, path, new)
    rewrite = (equation, target.literals[path[0]], literals[path[0]])
    rest = (*literals, *without(source.apart, side[0]))
    yield derive(Inference.PARAMODULATION, (target, source), rest, bindings, rewrite=rewrite)


def factor_equations(clause: Clause, side: Path) -> Iterator[Clause | None]:
    """From `s = t ; s = u` follows `t != u ; s = u`."""
    equation = clause.literals[side[0]]
    shared, own = equation[side[1]], equation[3 - side[1]]
    rest = without(clause.literals, side[0])
    for other in (each for literal in rest if literal[0] == EQUAL for each in orientations(literal)):
        bindings: Bindings = {}
        if unify(shared, other[1], bindings):
            differ = (UNEQUAL, own, other[2])
            yield derive(
                Inference.PARAMODULATION,
                (clause,),
                (differ, *rest),
                bindings,
                rewrite=((EQUAL, own, other[2]), equation, other),
            )


def instantiate_unknowns(clause: Clause) -> Iterator[Clause | None]:
    """Try small whole numbers, and those near the numbers written, in a clause that is all arithmetic."""
    tests = [literal for literal in clause.literals if literal[0] != ANSWER]
    unknowns = list(dict.fromkeys(variable for test in tests for variable in variables_of(test)))
    # In `Y != X + 1`, Y follows from X.
    computed = {
        turned[1]
        for test in tests
        for turned in orientations(test)
        if test[0] == UNEQUAL and type(turned[1]) is int and turned[1] not in variables_of(turned[2])
    }
    unknowns = [variable for variable in unknowns if variable not in computed] or unknowns
    if len(unknowns) not in _TRIED_UP_TO:
        return
    solutions = 0
    choices = product(_candidates(tests, len(unknowns)), repeat=len(unknowns))
    for values in sorted(choices, key=lambda numbers: (min(numbers) < 0, sum(map(abs, numbers)))):
        bindings = dict(zip(unknowns, map(Number, values), strict=True))
        instance = derive(Inference.ARITHMETIC, (clause,), clause.literals, bindings)
        yield instance
        solutions += instance is not None
        if solutions == _MOST_SOLUTIONS:
            return


def _candidates(tests: list[Tree], unknowns: int) -> list[int | float]:
    written = {part.value: None for test in tests for _, part in places(test, ()) if type(part) is Number}
    near = [number + offset for number in list(written)[:8] for offset in (0, 1, -1)]
    if unknowns == 1:
        for left, right in product(list(written)[:8], repeat=2):
            near += [left + right, left - right, left * right, *([left // right] if right else [])]
    bound = _TRIED_UP_TO[unknowns]
    return list(dict.fromkeys([*range(-bound, bound + 1), *near]))
