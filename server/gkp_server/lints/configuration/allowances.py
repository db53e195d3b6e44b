"""The comments `% gkp: allow(name, ...)` and `% gkp: allow-file(name, ...)`."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator

from gkp_grammar.document import Comment, Document
from gkp_grammar.statements import Fix, Span, StatementId
from gkp_server.lints.analysis.near_names import nearest
from gkp_server.lints.catalogue import lints
from gkp_server.lints.configuration.naming import objection_to
from gkp_server.lints.lint import Finding, replacing
from gkp_server.workspace.source import Place, Source

_MARK = "gkp:"
_OPENING = re.compile(rf"(?:%+|/\*+)\s*{_MARK}\s*(?=allow|$)")
_DIRECTIVE = re.compile(r"allow(-file)?\s*\(([^()]*)\)")
_NAME = re.compile(r"[^\s,]+")
_FORM = "Write `% gkp: allow(NAME)` for a statement, or `% gkp: allow-file(NAME)` for the file."


class Allowances:
    """Those of one source, until its next edit."""

    def __init__(self, source: Source) -> None:
        self.mistakes: list[Finding] = []
        self._in_file: set[str] = set()
        self._by_statement: dict[StatementId, set[str]] = {}
        for comment in _marked_comments(source.document):
            if opening := _OPENING.match(comment.text):
                self._read(source, comment, opening.end())

    def allow(self, lint: str, place: Place) -> bool:
        own = self._by_statement.get(place.statement.id, ()) if place.statement else ()
        return lint in self._in_file or lint in own

    def _read(self, source: Source, comment: Comment, start: int) -> None:
        directive = _DIRECTIVE.match(comment.text, start)
        written = list(_NAME.finditer(comment.text, *directive.span(2))) if directive else []
        if not directive or not written:
            self.mistakes.append(
                Finding(Place(source, comment.span), f"This comment allows nothing. {_FORM}")
            )
            return
        for name in written:
            if objection := objection_to(name[0]):
                span = Span(*name.span()).shifted(comment.start)
                near = None if name[0] in lints() else nearest(name[0], lints())
                guesses = (replacing(span, near, f"Write {near}"),) if near else ()
                self.mistakes.append(Finding(Place(source, span), objection, suggestions=guesses))
        names = {name[0] for name in written}
        if directive[1]:
            self._in_file |= names
            return
        covered = list(_covered_by(source, comment))
        for statement in covered:
            self._by_statement.setdefault(statement, set()).update(names)
        if not covered:
            self.mistakes.append(Finding(Place(source, comment.span), f"No statement follows. {_FORM}"))


def allow_for_statement(place: Place, lint: str) -> Fix | None:
    source = place.source
    span = source.document.span_of(place.statement.id) if place.statement else None
    if span is None:
        return None
    before = source.text[source.lines.start(source.lines.line_of(span.start)) : span.start]
    indent = before[: len(before) - len(before.lstrip())]
    # After another statement on its line, the comment would belong to that one.
    text = (f"\n{indent}" if before.strip() else "") + f"% {_MARK} allow({lint})\n{indent}"
    return replacing(Span(span.start, span.start), text, f"Allow {lint} for this statement")


def allow_for_file(lint: str) -> Fix:
    return replacing(Span(0, 0), f"% {_MARK} allow-file({lint})\n", f"Allow {lint} in this file")


def _marked_comments(document: Document) -> Iterator[Comment]:
    """Searching the text is far quicker than listing the comments, which can be as many as the facts."""
    text, searched = document.text, 0
    while (found := text.find(_MARK, searched)) >= 0:
        nearby = document.comments_in(Span(max(found - 100, searched), found))
        yield from (comment for comment in nearby[-1:] if found < comment.span.end)
        searched = found + len(_MARK)


def _covered_by(source: Source, comment: Comment) -> Iterator[StatementId]:
    """The statement around it, else those that end before it on its line, else the next."""
    document = source.document
    following = bisect_left(document.starts, comment.start)
    line_start = source.lines.start(source.lines.line_of(comment.start))
    index = following
    while index and source.place_of_index(index - 1).span.end > line_start:
        index -= 1
        yield document.statements[index].id
        if source.place_of_index(index).span.end > comment.start:
            return
    if index == following < len(document.statements):
        yield document.statements[following].id
