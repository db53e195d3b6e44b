"""Dense tables over variables, as flat lists.

A variable is its place in the order of elimination, and a scope is always sorted. So tables never need
transposing: an axis is only ever inserted or summed out, and either takes a few operations on whole slices.

The operations are the product and marginalisation of Shenoy and Shafer (1990).
"""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from operator import add, mul
from typing import Any, NamedTuple, TypeAlias

# Floats, or decimals where floats would underflow.
Entries: TypeAlias = list[Any]


class Table(NamedTuple):
    scope: tuple[int, ...]  # the last varies fastest
    entries: Entries


def product(first: Table, second: Table, sizes: Sequence[int]) -> Table:
    scope = tuple(sorted({*first.scope, *second.scope}))
    return Table(scope, list(map(mul, _widened(first, scope, sizes), _widened(second, scope, sizes))))


def summed_to(table: Table, scope: Sequence[int], sizes: Sequence[int]) -> Table:
    """With every variable outside the scope summed out."""
    entries, inner = table.entries, len(table.entries)
    for variable in table.scope:
        inner //= sizes[variable]
        if variable not in scope:
            entries = _without_axis(entries, sizes[variable], inner)
    return Table(tuple(each for each in table.scope if each in scope), entries)


def _widened(table: Table, scope: Sequence[int], sizes: Sequence[int]) -> Entries:
    entries, inner, missing = table.entries, 1, []
    for variable in reversed(scope):
        if variable not in table.scope:
            missing.append(sizes[variable])
            continue
        if missing:
            entries = _with_axis(entries, prod(missing), inner)
        inner, missing = inner * prod(missing) * sizes[variable], []
    return entries * prod(missing) if missing else entries


def _with_axis(entries: Entries, size: int, inner: int) -> Entries:
    """Each block of `inner` entries, `size` times over."""
    if len(entries) // inner <= inner * size:
        wide: Entries = []
        for start in range(0, len(entries), inner):
            wide += entries[start : start + inner] * size
        return wide
    wide, step = entries * size, inner * size
    for offset in range(inner):
        column = entries[offset::inner]
        for at in range(offset, step, inner):
            wide[at::step] = column
    return wide


def _without_axis(entries: Entries, size: int, inner: int) -> Entries:
    step = inner * size
    if len(entries) // step <= inner:
        narrow: Entries = []
        for start in range(0, len(entries), step):
            narrow += _sum([entries[at : at + inner] for at in range(start, start + step, inner)])
        return narrow
    narrow = entries[: len(entries) // size]
    for offset in range(inner):
        narrow[offset::inner] = _sum([entries[at::step] for at in range(offset, step, inner)])
    return narrow


def _sum(parts: Sequence[Entries]) -> Entries:
    if len(parts) == 2:
        return list(map(add, *parts))
    return list(map(sum, zip(*parts, strict=True)))
