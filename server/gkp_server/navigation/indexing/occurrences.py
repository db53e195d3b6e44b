"""The name under a cursor, and the other places in a file that mention it."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from heapq import merge
from typing import NamedTuple
from unicodedata import is_normalized

from gkp_grammar.lexing import words
from gkp_grammar.parsing.scanner import Comment
from gkp_grammar.statements import Rule, Span
from gkp_server.expectations.comments import has_expectations
from gkp_server.navigation.indexing.index import CONCLUSIONS, MANY_STATEMENTS, Role, index_of
from gkp_server.navigation.indexing.mentions import expected_mentions, mentions
from gkp_server.navigation.indexing.names import Name, is_fact
from gkp_server.workspace.source import Place, Source

_STATEMENTS_IN_SIGHT = 150


class Occurrence(NamedTuple):
    name: Name
    place: Place  # of the name; it has no statement in an `% expect:` comment
    concludes: bool = False


def occurrence_at(source: Source, offset: int) -> Occurrence | None:
    """The name under a cursor, or else the one that ends there."""
    if not source.is_gkp:
        return None
    line = Span(source.lines.start(source.lines.line_of(offset)), offset)
    nearby = [each for comment in source.document.comments_in(line) for each in expected(source, comment)]
    if place := source.place_at(offset):
        nearby += occurrences_of_statement(place)
    touching = [each for each in nearby if each.place.span.start <= offset <= each.place.span.end]
    return touching[-1] if touching else None


def occurrences_of_statement(place: Place) -> list[Occurrence]:
    assert place.statement is not None
    return [Occurrence(name, place.within(span), flag) for name, span, flag in mentions(place.statement)]


def expected(source: Source, comment: Comment) -> list[Occurrence]:
    place = Place(source, comment.span)
    return [Occurrence(mention.name, place.within(mention.span)) for mention in expected_mentions(comment)]


def occurrences_at(source: Source, position: int, name: Name) -> list[Occurrence]:
    """In the statement at a position of the index."""
    place = source.place_of_index(position)
    if source.is_gkp:
        found = mentions(source.document.statements[position])
        return [Occurrence(name, place.within(span), flag) for each, span, flag in found if each == name]
    # The other notations have no outline, so the name is sought as a word.
    word = re.compile(rf"(?<!{words.WORD_PART}){re.escape(name.text)}(?!{words.WORD_PART})")
    match = word.search(source.text, *place.span)
    concluding = index_of(source).positions(name, *CONCLUSIONS, within=range(position, position + 1))
    concludes = name.kind == "predicate" and position in concluding
    return [Occurrence(name, place._replace(span=Span(*match.span())) if match else place, concludes)]


def occurrences_in(
    source: Source, name: Name, *roles: Role, within: range | None = None
) -> Iterator[Occurrence]:
    """In statements, broken ones too, and then in expectations. `within` limits the statements."""
    for position in merge(
        index_of(source).positions(name, *roles, within=within), _broken(source, name, within)
    ):
        yield from occurrences_at(source, position, name)
    yield from _expected_in(source, name, within)


def spans_of(source: Source, name: Name) -> Iterator[tuple[int, int]]:
    """Those of `occurrences_in`, for a name that may have very many."""
    is_bare = source.is_gkp and name.text.isascii() and name.text.isidentifier()
    split = re.compile(rf"(?<![\w$]){re.escape(name.text)}(?!\w)", re.ASCII).split
    statements, starts = source.document.statements, list(source.document.starts)
    for position in merge(index_of(source).positions(name), _broken(source, name, None)):
        text, meaning = statements[position].text, statements[position].meaning
        # If a fact has the word only once, and hides none behind an escape, that must be the mention.
        if is_bare and isinstance(meaning, Rule) and is_fact(meaning) and "\\" not in text:
            parts = split(text)
            if len(parts) == 2 and parts[1][0] not in "'\"" and is_normalized("NFC", text):
                start = starts[position] + len(parts[0])
                yield start, start + len(name.text)
                continue
        yield from (each.place.span for each in occurrences_at(source, position, name))
    yield from (each.place.span for each in _expected_in(source, name, None))


def _expected_in(source: Source, name: Name, within: range | None) -> Iterator[Occurrence]:
    document = source.document
    if has_expectations(source.text):
        start = document.starts[within.start] if within and within.start else 0
        end = document.starts[within.stop] if within and within.stop < len(document.starts) else None
        for comment in document.comments_in(Span(start, end or len(source.text))):
            yield from (each for each in expected(source, comment) if each.name == name)


def variable_occurrences(variable: Occurrence) -> list[Occurrence]:
    """Each `_` is a variable of its own."""
    if variable.name.text == "_":
        return [variable]
    return [each for each in variable_scope(variable) if each.name == variable.name]


def variable_scope(variable: Occurrence) -> list[Occurrence]:
    """All names of its statement. Those of a query go on in its expectations, as they do in its answers."""
    source, offset = variable.place.source, variable.place.span.start
    owner = source.place_at(offset) if variable.place.statement else None
    if owner and not owner.is_query:
        return occurrences_of_statement(owner)
    queries = source.queries
    following = bisect_right(queries, offset, key=lambda query: query.span.start)
    if not following:
        return [variable]
    query = queries[following - 1]
    end = queries[following].span.start if following < len(queries) else len(source.text)
    comments = source.document.comments_in(Span(query.span.start, end))
    return occurrences_of_statement(query) + [each for one in comments for each in expected(source, one)]


def highlights(source: Source, offset: int) -> Iterator[Occurrence]:
    occurrence = occurrence_at(source, offset)
    if occurrence is None or occurrence.name.kind in ("keyword", "annotation"):
        return iter(())
    if occurrence.name.kind == "variable":
        return iter(variable_occurrences(occurrence))
    within = None
    if len(source.document.statements) > MANY_STATEMENTS:
        here = bisect_left(source.document.starts, offset)
        within = range(max(here - _STATEMENTS_IN_SIGHT, 0), here + _STATEMENTS_IN_SIGHT)
    return occurrences_in(source, occurrence.name, within=within)


def _broken(source: Source, name: Name, within: range | None) -> list[int]:
    document = source.document
    if within is not None:
        nearby = document.statements[within.start : within.stop]
        return [position for position, statement in enumerate(nearby, within.start) if statement.problem]
    suspects = (each for each in document.broken if source.is_gkp or name.text in each.statement.text)
    return [bisect_left(document.starts, placed.start) for placed in suspects]
