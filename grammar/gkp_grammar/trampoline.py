"""Recursion on the heap, for walks as deep as the user's data.

A recursive function is written as a generator, with `result = yield f(x)` in place of `result = f(x)`.
An exception ends the whole call: the generators above the one that raised it cannot catch it.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, TypeAlias, TypeVar, cast

T = TypeVar("T")
Recursive: TypeAlias = Generator[Any, Any, T]


def trampoline(call: Recursive[T]) -> T:
    stack: list[Recursive[Any]] = [call]
    result = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as returned:
            stack.pop()
            result = returned.value
    return cast(T, result)
