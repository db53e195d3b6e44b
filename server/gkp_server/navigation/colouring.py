"""The names in a stretch of text, for an editor to colour by what they are rather than how they look."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from heapq import merge

from gkp_grammar.statements import Span
from gkp_server.navigation.indexing.mentions import expected_mentions, mentions
from gkp_server.navigation.indexing.names import Mention
from gkp_server.workspace.source import Source


def mentions_in(source: Source, span: Span) -> Iterator[Mention]:
    """Those that overlap the span, in order and with spans from the start of the text."""
    document = source.document
    positions = range(
        max(bisect_right(document.starts, span.start) - 1, 0), bisect_left(document.starts, span.end)
    )
    line_start = source.lines.start(source.lines.line_of(span.start))
    stated = ((document.starts[at], mentions(document.statements[at])) for at in positions)
    expected = (
        (each.start, expected_mentions(each)) for each in document.comments_in(Span(line_start, span.end))
    )
    placed = (
        (
            Mention(name, where.shifted(start), concludes)
            for start, found in texts
            for name, where, concludes in found
        )
        for texts in (stated, expected)
    )
    ordered = merge(*placed, key=lambda mention: mention.span)
    return (mention for mention in ordered if mention.span.end > span.start and mention.span.start < span.end)
