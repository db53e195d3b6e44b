"""Terms: names, numbers, variables and compounds.

A name is a `str` and a number is an `int` or a `float`. Variables and compounds are interned, so
comparing or hashing one takes constant time however deep it is. Lists are chains of `$list` cells
and can be thousands of cells deep: walk terms with an explicit stack, never by recursion.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import ClassVar, TypeAlias
from weakref import WeakValueDictionary

LIST = "$list"
NIL = "$nil"

MINUS = "$uminus"
# The functions that are evaluated wherever they stand. `built_ins` fills this as the package is imported.
ARITHMETIC_ARITY: dict[str, int] = {}

# Starts the names that we make up. No text holds it, so they never meet an author's.
HIDDEN = "\0"
AND, OR, FAILS = (
    HIDDEN + ",",
    HIDDEN + ";",
    HIDDEN + "\\+",
)  # the connectives of a goal that is passed as a term
WILDCARD = HIDDEN + "_"  # a `_` beside `\=`
# What ProbLog tells apart: `"a"` is STRING(a), and `7.0` is DECIMAL(7).
STRING, DECIMAL = HIDDEN + '"', HIDDEN + "."

# Each `_` of a statement is its own variable, named with this prefix and a count from 1.
ANONYMOUS_PREFIX = "_#"


class Variable:
    __slots__ = ("__weakref__", "name")
    _interned: ClassVar[WeakValueDictionary[str, Variable]] = WeakValueDictionary()
    name: str

    def __new__(cls, name: str) -> Variable:
        variable = cls._interned.get(name)
        if variable is None:
            variable = cls._interned[name] = object.__new__(cls)
            variable.name = name
        return variable

    @property
    def anonymous(self) -> bool:
        return self.name.startswith(ANONYMOUS_PREFIX)

    def __reduce__(self) -> tuple[type[Variable], tuple[str]]:
        return Variable, (self.name,)

    def __repr__(self) -> str:
        return f"Variable({self.name!r})"


class Compound:
    """`functor(args...)`. Compare with `==`, not `is`: `f(1)` equals `f(1.0)`."""

    __slots__ = ("__weakref__", "args", "arithmetic", "depth", "functor", "ground", "plain", "size")
    _interned: ClassVar[WeakValueDictionary[object, Compound]] = WeakValueDictionary()
    functor: str
    args: tuple[Term, ...]
    ground: bool
    arithmetic: bool  # an arithmetic operator occurs somewhere in it
    depth: int  # the cells of a list count as one level
    size: int  # symbols when written out
    plain: Compound | None  # the equal term without whole floats, if this one has any

    def __new__(cls, functor: str, args: tuple[Term, ...]) -> Compound:
        ground, depth, size, whole_floats = True, 1, 1 + len(args), False
        arithmetic = ARITHMETIC_ARITY.get(functor) == len(args)
        for position, arg in enumerate(args):
            if isinstance(arg, Compound):
                ground = ground and arg.ground
                arithmetic = arithmetic or arg.arithmetic
                depth = max(depth, arg.depth + (functor != LIST or position == 0))
                size += arg.size - 1
                whole_floats = whole_floats or arg.plain is not None
            elif isinstance(arg, Variable):
                ground = False
            elif isinstance(arg, float) and arg.is_integer():
                whole_floats = True
        key = (functor, args, tuple(map(_spelling, args))) if whole_floats else (functor, args)
        term = cls._interned.get(key)
        if term is None:
            term = object.__new__(_CompoundWithFloats if whole_floats else Compound)
            term.functor, term.args, term.ground, term.arithmetic = functor, args, ground, arithmetic
            term.depth, term.size = depth, size
            term.plain = Compound(functor, tuple(map(_plain, args))) if whole_floats else None
            cls._interned[key] = term
        return term

    def __reduce__(self) -> tuple[type[Compound], tuple[str, tuple[Term, ...]]]:
        return Compound, (self.functor, self.args)

    def __repr__(self) -> str:
        return f"Compound({self.functor!r}, {self.args!r})" if self.size < 100 else f"<{self.functor}...>"


class _CompoundWithFloats(Compound):
    """Equal to its plain twin, but kept apart because `7.0 / 2` is not `7 / 2`."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Compound) and self.plain is (other.plain or other)

    def __hash__(self) -> int:
        return hash(self.plain)


Term: TypeAlias = str | int | float | Variable | Compound


def _spelling(term: Term) -> object:
    return id(term) if isinstance(term, Compound) else type(term)


def _plain(term: Term) -> Term:
    if isinstance(term, Compound):
        return term.plain or term
    return int(term) if isinstance(term, float) and term.is_integer() else term


def make_list(items: Sequence[Term], tail: Term = NIL) -> Term:
    for item in reversed(items):
        tail = Compound(LIST, (item, tail))
    return tail


def items_of(term: Term) -> tuple[list[Term], Term]:
    """The items in the cells of a list, and what follows them: NIL, if it is a whole list."""
    items: list[Term] = []
    while isinstance(term, Compound) and term.functor == LIST and len(term.args) == 2:
        item, term = term.args
        items.append(item)
    return items, term


def is_ground(term: Term) -> bool:
    return term.ground if isinstance(term, Compound) else not isinstance(term, Variable)


def subterms(terms: Sequence[Term]) -> Iterator[Term]:
    """Every occurrence, left to right, a compound before its arguments."""
    stack = list(reversed(terms))
    while stack:
        term = stack.pop()
        yield term
        if isinstance(term, Compound):
            stack.extend(reversed(term.args))


def variables_in(terms: Iterable[Term]) -> tuple[Variable, ...]:
    """The distinct variables, in order of first occurrence."""
    found: dict[Variable, None] = {}
    visited: set[Compound] = set()
    stack = list(terms)[::-1]
    while stack:
        term = stack.pop()
        if isinstance(term, Variable):
            found[term] = None
        elif isinstance(term, Compound) and not term.ground and term not in visited:
            visited.add(term)
            stack.extend(reversed(term.args))
    return tuple(found)
