"""Ascending positions whose tail can be moved without touching each of them.

The values from a pivot onwards are stored without a shift that they all share. An edit moves the pivot
to itself and adds to that shift, so it costs only its distance from the edit before it.
"""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import overload


class Offsets(Sequence[int]):
    def __init__(self, values: Iterable[int] = ()) -> None:
        self._stored = array("q", values)
        self._pivot = self._shift = 0

    def __len__(self) -> int:
        return len(self._stored)

    @overload
    def __getitem__(self, index: int) -> int: ...
    @overload
    def __getitem__(self, index: slice) -> list[int]: ...
    def __getitem__(self, index: int | slice) -> int | list[int]:
        if isinstance(index, slice):
            indexes = range(len(self))[index]
            pairs = zip(indexes, self._stored[index], strict=True)
            return [value + self._shift if at >= self._pivot else value for at, value in pairs]
        stored = self._stored[index]
        return stored + self._shift if index % len(self._stored) >= self._pivot else stored

    def __iter__(self) -> Iterator[int]:
        return chain(self._stored[: self._pivot], map(self._shift.__add__, self._stored[self._pivot :]))

    def count_up_to(self, value: int) -> int:
        """As `bisect_right`, without a call of `__getitem__` at each step."""
        found = bisect_right(self._stored, value, 0, self._pivot)
        return found if found < self._pivot else bisect_right(self._stored, value - self._shift, self._pivot)

    def splice(self, replaced: slice, new: Sequence[int], shift: int) -> None:
        """Replace a slice, and move what follows it by `shift`."""
        if self._shift:
            crossed = slice(*sorted((self._pivot, replaced.stop)))
            by = self._shift if self._pivot < replaced.stop else -self._shift
            self._stored[crossed] = array("q", [value + by for value in self._stored[crossed]])
        self._stored[replaced] = array("q", new)
        self._pivot = replaced.start + len(new)
        self._shift += shift
