"""Substitution, matching and unification, all on explicit stacks.

Bindings are triangular: a value may hold variables that are bound themselves. Substituting also
evaluates whatever arithmetic has become ground.

The algorithm is Robinson's (1965), with the occurs check.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TypeAlias

from gkp_grammar.statements import Literal
from gkp_grammar.terms import ARITHMETIC_ARITY, Compound, Term, Variable, variables_in
from gkp_reasoner.arithmetic import build, gives_a_number

Bindings: TypeAlias = dict[Variable, Term]


def _walk(term: Term, bindings: Mapping[Variable, Term]) -> Term:
    while isinstance(term, Variable) and term in bindings:
        term = bindings[term]
    return term


def _rebuild(root: Compound, bindings: Mapping[Variable, Term], chase: bool) -> Term:
    # Keyed by identity, since `7 / 2` and `7.0 / 2` are equal terms with different values.
    done: dict[int, Term] = {}
    stack = [root]
    while stack:
        term = stack[-1]
        args: list[Term] = []
        for arg in term.args:
            if isinstance(arg, Variable):
                if not chase:
                    args.append(bindings.get(arg, arg))
                    continue
                arg = _walk(arg, bindings)
            if isinstance(arg, Compound) and (arg.arithmetic or not arg.ground):
                if id(arg) not in done:
                    stack.append(arg)
                    continue
                arg = done[id(arg)]
            args.append(arg)
        if len(args) == len(term.args):
            done[id(stack.pop())] = build(term.functor, tuple(args))
    return done[id(root)]


def substitute(terms: Iterable[Term], bindings: Mapping[Variable, Term]) -> tuple[Term, ...]:
    result = []
    for term in terms:
        while isinstance(term, Variable) and term in bindings:
            term = bindings[term]
        if isinstance(term, Compound) and (term.arithmetic or not term.ground):
            term = _rebuild(term, bindings, chase=True)
        result.append(term)
    return tuple(result)


def replace(terms: Iterable[Term], values: Mapping[Variable, Term]) -> tuple[Term, ...]:
    """Substitute all at once: variables inside the values stay. For renamings and matches."""
    result = []
    for term in terms:
        if isinstance(term, Variable):
            term = values.get(term, term)
        elif isinstance(term, Compound) and (term.arithmetic or not term.ground):
            term = _rebuild(term, values, chase=False)
        result.append(term)
    return tuple(result)


def instantiate(literal: Literal, bindings: Mapping[Variable, Term]) -> Literal:
    return Literal(literal.positive, literal.predicate, substitute(literal.args, bindings))


def _occurs(variable: Variable, term: Compound, bindings: Bindings) -> bool:
    pending: list[Term] = [term]
    seen: set[Variable] = set()
    while pending:
        for inner in variables_in([pending.pop()]):
            if inner is variable:
                return True
            if inner in bindings and inner not in seen:
                seen.add(inner)
                pending.append(bindings[inner])
    return False


def unify(
    lefts: Iterable[Term],
    rights: Iterable[Term],
    bindings: Bindings,
    equations: list[tuple[Term, Term]] | None = None,
) -> bool:
    """Extend the bindings so that the terms agree pairwise. On failure they are left half-extended.

    With `equations`, an unevaluated operation that meets a number or another operation is recorded
    there instead of compared, since `N + 1` may yet turn out to be 4.
    """
    stack = list(zip(lefts, rights, strict=True))
    while stack:
        left, right = stack.pop()
        left, right = _walk(left, bindings), _walk(right, bindings)
        if left == right:
            continue
        if not isinstance(left, Variable) and isinstance(right, Variable):
            left, right = right, left
        if isinstance(left, Variable):
            if isinstance(right, Compound) and not right.ground and _occurs(left, right, bindings):
                return False
            bindings[left] = right
        elif equations is not None and (_may_equal(left, right) or _may_equal(right, left)):
            equations.append((left, right))
        elif (
            isinstance(left, Compound)
            and isinstance(right, Compound)
            and left.functor == right.functor
            and len(left.args) == len(right.args)
            and not (left.ground and right.ground)
        ):
            stack.extend(zip(left.args, right.args, strict=True))
        else:
            return False
    return True


def is_open_operation(term: Term) -> bool:
    """Whether the term is arithmetic that waits for a variable."""
    return isinstance(term, Compound) and not term.ground and term.functor in ARITHMETIC_ARITY


def _may_equal(operation: Term, other: Term) -> bool:
    return is_open_operation(operation) and (
        isinstance(other, int | float) or is_open_operation(other) or not gives_a_number(operation)
    )


def match(patterns: Iterable[Term], terms: Iterable[Term], values: Bindings) -> bool:
    """Extend the values so that `replace(patterns, values)` is `terms`, whose variables stay fixed."""
    stack = list(zip(patterns, terms, strict=True))
    while stack:
        pattern, term = stack.pop()
        if isinstance(pattern, Variable):
            if values.setdefault(pattern, term) != term:
                return False
        elif isinstance(pattern, Compound) and not pattern.ground:
            if not (
                isinstance(term, Compound)
                and term.functor == pattern.functor
                and len(term.args) == len(pattern.args)
            ):
                return False
            stack.extend(zip(pattern.args, term.args, strict=True))
        elif pattern != term:
            return False
    return True
