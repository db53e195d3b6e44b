"""The library: the predicates that `:- use_module(library(lists)).` brings, and that ProbLog always has.

To add one, write it here. A base that defines a predicate of the same name and arity keeps its own.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cmp_to_key
from itertools import combinations_with_replacement, count, pairwise
from typing import TypeAlias

from gkp_grammar.built_ins.prolog import number_in, unifiable, value_of
from gkp_grammar.built_ins.registry import NoValue, Number, relation
from gkp_grammar.limits import MAX_BUILT_LIST
from gkp_grammar.terms import HIDDEN, LIST, NIL, STRING, Compound, Term, Variable, items_of, make_list

Solutions: TypeAlias = Iterator[tuple[Term, ...]]

_fresh = count()


def _items(term: Term) -> list[Term]:
    items, tail = items_of(term)
    if tail != NIL:
        raise NoValue(term, "is not a list")
    return items


def _whole(term: Term) -> int:
    if not isinstance(term, int):
        raise NoValue(term, "is not a whole number")
    return term


def _size(wanted: int) -> range:
    if wanted > MAX_BUILT_LIST:
        raise NoValue(wanted, f"is more than the {MAX_BUILT_LIST:,} items that a list can be built with")
    return range(wanted)


relation("true", "", "Always holds.")(lambda: True)
relation("fail", "", "Never holds.")(lambda: False)
relation("false", "", "The same as `fail`.")(lambda: False)


@relation("between(Low, High, X)", "++?", "`X` is a whole number from `Low` to `High`, which may be `inf`.")
def _between(low: Term, high: Term, number: Term) -> Solutions:
    first, last = _whole(low), None if high == "inf" else _whole(high)
    if isinstance(number, Variable):
        yield from ((low, high, each) for each in (count(first) if last is None else range(first, last + 1)))
    elif first <= _whole(number) and (last is None or _whole(number) <= last):
        yield low, high, number


@relation("succ(A, B)", "+? ?+", "`B` is `A + 1`, in whole numbers.")
def _successor(before: Term, after: Term) -> Solutions:
    yield (_whole(after) - 1, after) if isinstance(before, Variable) else (before, _whole(before) + 1)


@relation("plus(A, B, Sum)", "++? +?+ ?++", "`Sum` is `A + B`, in whole numbers.")
def _plus(left: Term, right: Term, total: Term) -> Solutions:
    if isinstance(left, Variable):
        yield _whole(total) - _whole(right), right, total
    elif isinstance(right, Variable):
        yield left, _whole(total) - _whole(left), total
    else:
        yield left, right, _whole(left) + _whole(right)


@relation("numlist(Low, High, List)", "++?", "The whole numbers from `Low` to `High`, if there are any.")
def _numbers(low: Term, high: Term, _: Term) -> Solutions:
    if numbers := [_whole(low) + step for step in _size(_whole(high) - _whole(low) + 1)]:
        yield low, high, make_list(numbers)


@relation("length(List, N)", "L? ?+", "The list has `N` items.")
def _length(items: Term, size: Term) -> Solutions:
    if not isinstance(items_of(items)[1], Variable):
        yield items, len(_items(items))
    elif _whole(size) >= 0:
        yield make_list([Variable(f"{HIDDEN}{next(_fresh)}") for _ in _size(_whole(size))]), size


@relation("member(X, List)", "?L", "`X` is an item of the list.")
def _member(_: Term, items: Term) -> Solutions:
    return ((item, items) for item in items_of(items)[0])


@relation(
    "memberchk(X, List)", "+L", "`X` is an item of the list. In ProbLog, the first that fits.", inspects=True
)
def _first_member(wanted: Term, items: Term) -> Solutions:
    known, tail = items_of(items)
    if fitting := next(([item] for item in known if unifiable(wanted, item)), None):
        yield fitting[0], items
    elif isinstance(tail, Variable):
        raise NoValue(items, "is not a list")


@relation("append(Front, Back, List)", "L?? ??L", "The list is `Front` followed by `Back`.")
def _append(front: Term, back: Term, whole: Term) -> Solutions:
    items, tail = items_of(front)
    if tail == NIL:
        yield front, back, make_list(items, back)
    elif isinstance(tail, Variable):
        items, tail = items_of(whole)
        last, end = items_of(back)
        cuts = range(len(items) + 1)
        for cut in cuts if isinstance(end, Variable) else cuts[: max(len(cuts) - len(last), 0)][-1:]:
            yield make_list(items[:cut]), make_list(items[cut:], tail), whole


@relation("append(Lists, List)", "+? LL", "The list is the lists, one after the other.")
def _join(parts: Term, whole: Term) -> Solutions:
    lists = _items(parts)
    if not any(isinstance(items_of(each)[1], Variable) for each in lists):
        yield parts, make_list([item for each in lists for item in _items(each)])
        return
    items = _items(whole)
    for cuts in combinations_with_replacement(range(len(items) + 1), len(lists) - 1):
        yield make_list([make_list(items[a:b]) for a, b in pairwise((0, *cuts, len(items)))]), whole


@relation("select(X, List, Rest)", "?L? ??L", "`Rest` is the list without one occurrence of `X`.")
def _select(chosen: Term, whole: Term, rest: Term) -> Solutions:
    items, tail = items_of(whole)
    if not isinstance(tail, Variable):
        yield from (
            (item, whole, make_list(items[:at] + items[at + 1 :], tail))
            for at, item in enumerate(items)
            if unifiable(chosen, item)
        )
        return
    items, tail = items_of(rest)
    for at in range(len(items) + 1):
        yield chosen, make_list([*items[:at], chosen, *items[at:]], tail), rest


def _nth(first: int) -> Callable[[Term, Term, Term], Solutions]:
    return lambda _, items, __: ((at, items, item) for at, item in enumerate(items_of(items)[0], first))


relation("nth0(Index, List, X)", "?L?", "`X` is the item at this position, counted from 0.")(_nth(0))
relation("nth1(Index, List, X)", "?L?", "The same, counted from 1.")(_nth(1))


@relation("last(List, X)", "L?", "`X` is the last item.")
def _last(items: Term, _: Term) -> Solutions:
    return ((items, item) for item in _items(items)[-1:])


@relation("reverse(List, Reversed)", "L? ?L", "Each is the other backwards.")
def _reverse(forwards: Term, backwards: Term) -> Solutions:
    if isinstance(items_of(forwards)[1], Variable):
        yield make_list(_items(backwards)[::-1]), backwards
    else:
        yield forwards, make_list(_items(forwards)[::-1])


@relation("sum_list(List, Sum)", "+?", "The sum of the items.", calculates=True)
def _sum(items: Term, _: Term) -> Solutions:
    total: Number = 0
    for item in _items(items):
        total = value_of(Compound(HIDDEN + "+", (total, item)))
    yield items, total


def _extreme(choose: Callable[..., Term]) -> Callable[[Term, Term], Iterable[tuple[Term, ...]]]:
    return lambda items, _: [] if items == NIL else [(items, choose(_items(items)[::-1], key=value_of))]


relation("max_list(List, Max)", "+?", "The largest item.")(_extreme(max))
relation("min_list(List, Min)", "+?", "The smallest item.")(_extreme(min))


def _rank(term: Term) -> tuple[object, ...]:
    """Prolog's standard order, as far as the outermost symbol decides it."""
    if (number := number_in(term)) is not None:
        return 0, number, not isinstance(term, Compound)
    if not isinstance(term, Compound):
        return 2, "[]" if term == NIL else term
    if term.functor == STRING:
        return 1, term.args[0]
    return 3, len(term.args), "." if term.functor == LIST else term.functor.removeprefix(HIDDEN)


def _compare(left: Term, right: Term) -> int:
    stack = [(left, right)]
    while stack:
        left, right = stack.pop()
        if left == right:
            continue
        if _rank(left) != _rank(right):
            return -1 if _rank(left) < _rank(right) else 1
        if isinstance(left, Compound) and isinstance(right, Compound):
            stack += reversed(list(zip(left.args, right.args, strict=True)))
    return 0


@relation(
    "sort(List, Sorted)", "+?", "The distinct items: numbers, then names, then compounds, each in order."
)
def _sort(items: Term, _: Term) -> Solutions:
    yield items, make_list(sorted(dict.fromkeys(_items(items)), key=cmp_to_key(_compare)))


@relation("compare(Order, A, B)", "?++", "`Order` is `'<'`, `'='` or `'>'`, as `sort` has the two terms.")
def _order(_: Term, left: Term, right: Term) -> Solutions:
    yield "<=>"[_compare(left, right) + 1], left, right


relation("atom(X)", "+", "It is a name.", inspects=True)(lambda term: isinstance(term, str))
relation("number(X)", "+", "It is a number.", inspects=True)(lambda term: number_in(term) is not None)
relation("integer(X)", "+", "It is a whole number.", inspects=True)(lambda term: isinstance(term, int))


@relation("is_list(X)", "L", "It is a list.", inspects=True)
def _is_list(term: Term) -> bool:
    items, tail = items_of(term)
    return tail == NIL or (bool(items) and isinstance(tail, Variable))  # as ProbLog has it
