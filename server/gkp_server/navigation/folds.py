"""The stretches of lines that can be folded away."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from typing import Literal as OneOf
from typing import NamedTuple

from gkp_grammar.statements import Span
from gkp_server.navigation.indexing.index import MANY_STATEMENTS, index_of
from gkp_server.workspace.source import Source

_LINES_OF_COMMENTS = 3000
_REGION = re.compile(r"%+\s*#?(end)?region\b")


class Fold(NamedTuple):
    first: int
    last: int
    kind: OneOf["comment", "imports", "region"] | None = None


def folds(source: Source) -> list[Fold]:
    """Of those that start on one line, editors take only one. It is the longest here."""
    found = [*_statement_folds(source), *_include_folds(source), *_comment_folds(source)]
    by_first = {
        fold.first: fold for fold in sorted(found, key=lambda fold: fold[:2]) if fold.last > fold.first
    }
    return list(by_first.values())


def _statement_folds(source: Source) -> Iterator[Fold]:
    """Each run of statements for one predicate, and each statement that has lines of its own."""
    for run in islice(index_of(source).runs(), MANY_STATEMENTS):
        if run.stop - run.start > 1:
            first, last = source.place_of_index(run.start), source.place_of_index(run.stop - 1)
            yield Fold(*_lines(source, Span(first.span.start, last.span.end)))
    for position, statement in enumerate(source.document.statements[:MANY_STATEMENTS]):
        if "\n" in statement.text or "\r" in statement.text:
            yield Fold(*_lines(source, source.place_of_index(position).span))


def _include_folds(source: Source) -> Iterator[Fold]:
    return _joined([Fold(*_lines(source, placed.span), "imports") for placed in source.document.includes])


def _comment_folds(source: Source) -> Iterator[Fold]:
    regions: list[int] = []
    on_own_lines = []
    for comment in source.document.comments_in(_start_of(source)):
        first, last = _lines(source, comment.span)
        if marker := _REGION.match(comment.text):
            if not marker[1]:
                regions.append(first)
            elif regions:
                yield Fold(regions.pop(), last, "region")
        elif last > first or not source.text[source.lines.start(first) : comment.start].strip():
            on_own_lines.append(Fold(first, last, "comment"))
    yield from _joined(on_own_lines)


def _start_of(source: Source) -> Span:
    starts = source.document.starts
    end = starts[MANY_STATEMENTS] if len(starts) > MANY_STATEMENTS else len(source.text)
    return Span(0, min(end, source.lines.start(_LINES_OF_COMMENTS)))


def _joined(parts: list[Fold]) -> Iterator[Fold]:
    """Those on consecutive lines become one."""
    start = 0
    for at, part in enumerate(parts):
        if at + 1 == len(parts) or parts[at + 1].first > part.last + 1:
            yield part._replace(first=parts[start].first)
            start = at + 1


def _lines(source: Source, span: Span) -> tuple[int, int]:
    return source.lines.line_of(span.start), source.lines.line_of(span.end)
