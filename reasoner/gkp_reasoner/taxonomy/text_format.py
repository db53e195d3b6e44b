"""A user's hierarchy: lines such as `penguin, ostrich < bird < animal`, with GKP's names and comments."""

from __future__ import annotations

import re
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise, product

from gkp_grammar.formatting.printer import spell_name
from gkp_grammar.lexing.token_list import shown
from gkp_grammar.lexing.tokens import Token, code_tokens
from gkp_grammar.lexing.words import read_name

_LINE_END = re.compile(r"\r\n|\r|\n")
_NAMES_SHOWN_OF_A_CYCLE = 8


class TaxonomyError(ValueError):
    """Line and column count from 1."""

    def __init__(self, message: str, line: int, column: int) -> None:
        super().__init__(message, line, column)
        self.message, self.line, self.column = message, line, column

    def __str__(self) -> str:
        return f"{self.line}:{self.column}: {self.message}"


def read_hierarchy(text: str) -> dict[str, frozenset[str]]:
    """Every class, with those directly above it."""
    offsets: dict[str, dict[str, int]] = {}  # where each link was first stated
    for line in _lines(text):
        levels = _levels(text, line)
        for level in levels:
            for name in level:
                offsets.setdefault(name, {})
        for lower, upper in pairwise(levels):
            for narrow, broad in product(lower, upper):
                offsets[narrow].setdefault(broad, lower[narrow])
    try:
        TopologicalSorter(offsets).prepare()
    except CycleError as error:
        raise _cycle_error(text, error.args[1][::-1], offsets) from None
    return {name: frozenset(broader) for name, broader in offsets.items()}


def _error(text: str, offset: int, message: str) -> TaxonomyError:
    lines = _LINE_END.split(text[:offset])
    return TaxonomyError(message, len(lines), len(lines[-1]) + 1)


def _lines(text: str) -> Iterator[list[Token]]:
    """A line that ends with `,` or `<` goes on."""
    line: list[Token] = []
    for token in code_tokens(text):
        if line and line[-1].kind not in (",", "<") and _LINE_END.search(text, line[-1].end, token.start):
            yield line
            line = []
        line.append(token)
    if line:
        yield line


def _levels(text: str, line: list[Token]) -> list[dict[str, int]]:
    """The names between the `<` signs, each with its offset."""
    levels: list[dict[str, int]] = [{}]
    for position, token in enumerate(line):
        if position % 2 and token.kind not in (",", "<"):
            message = f"Expected `<`, `,` or the end of the line, but found {shown(token.text)}."
            raise _error(text, token.start, f"{message} A line looks like `penguin < bird`.")
        if position % 2 == 0:
            if token.kind not in ("name", "quoted"):
                message = f"Expected a class such as `bird` or `'Sea bird'`, but found {shown(token.text)}."
                raise _error(text, token.start, message)
            levels[-1].setdefault(read_name(token.text), token.start)
        elif token.kind == "<":
            levels.append({})
    if len(line) % 2 == 0:
        raise _error(text, line[-1].start, f"A class must follow `{line[-1].kind}`.")
    return levels


def _cycle_error(text: str, cycle: list[str], offsets: dict[str, dict[str, int]]) -> TaxonomyError:
    """Placed at the link that was stated last, which is the one that closed the cycle."""
    offset, at = max((offsets[narrow][broad], at) for at, (narrow, broad) in enumerate(pairwise(cycle)))
    names = [spell_name(name) for name in (*cycle[at:], *cycle[1 : at + 1])]
    if len(names) > _NAMES_SHOWN_OF_A_CYCLE:
        names[_NAMES_SHOWN_OF_A_CYCLE - 2 : -1] = ["..."]
    return _error(text, offset, f"This puts a class below itself: {' < '.join(names)}.")
