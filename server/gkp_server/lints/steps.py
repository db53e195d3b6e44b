"""Work that yields wherever a server may turn to something else, or abandon it."""

from __future__ import annotations

from collections.abc import Generator
from math import inf
from time import process_time
from typing import TypeAlias, TypeVar, cast

T = TypeVar("T")
Steps: TypeAlias = Generator[None, None, T]


def finish(steps: Steps[T]) -> T:
    """The result, without pausing."""
    return cast(T, finish_within(steps, inf))


def finish_within(steps: Steps[T], seconds: float) -> T | None:
    """The result, or None if it takes more processor time than this."""
    end = process_time() + seconds
    try:
        while end == inf or process_time() < end:
            next(steps)
    except StopIteration as stop:
        return cast(T, stop.value)
    return None
