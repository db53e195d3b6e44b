"""Choosing among many names by the few letters that were typed."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import compress
from typing import TypeVar

T = TypeVar("T")


def best_matches(typed: str, candidates: Iterable[T], text_of: Callable[[T], str]) -> Iterator[T]:
    """Equal texts, then those that start with `typed`, then those with its letters in order. Any case."""
    typed = typed.casefold()
    has_letters = re.compile("".join(f"[^{letter}]*+{letter}" for letter in map(re.escape, typed))).match
    listed = list(candidates)
    texts = list(map(str.casefold, map(text_of, listed)))
    yield from compress(listed, map(typed.__eq__, texts))
    yield from compress(listed, (text.startswith(typed) and text != typed for text in texts))
    yield from compress(listed, (has_letters(text) and not text.startswith(typed) for text in texts))
