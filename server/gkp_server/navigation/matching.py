"""Choosing among many names by the few letters that were typed."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")


def best_matches(typed: str, candidates: Iterable[T], text_of: Callable[[T], str]) -> Iterator[T]:
    """Equal texts, then those that start with `typed`, then those with its letters in order. Any case."""
    typed = typed.casefold()
    has_letters = re.compile("".join(f"[^{letter}]*+{letter}" for letter in map(re.escape, typed))).match
    matching = [(each, text) for each in candidates if has_letters(text := text_of(each).casefold())]
    yield from (each for each, text in matching if text == typed)
    yield from (each for each, text in matching if text != typed and text.startswith(typed))
    yield from (each for each, text in matching if not text.startswith(typed))
