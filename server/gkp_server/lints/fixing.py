"""Applying fixes to a source."""

from __future__ import annotations

import re
from collections.abc import Iterable

from gkp_grammar.statements import Fix, Replacement, Span
from gkp_server.lints.lint import Finding
from gkp_server.workspace.source import Source


def edits_of(source: Source, fix: Fix) -> list[Replacement]:
    """With the file's own line ends. Removing all that a line holds removes the line."""
    return [
        Replacement(
            span if text else _with_empty_line(source, span), re.sub(r"\r\n?|\n", source.lines.newline, text)
        )
        for span, text in fix.replacements
    ]


def safe_edits(source: Source, findings: Iterable[Finding]) -> tuple[list[Replacement], int]:
    """The edits of the safe fixes that do not overlap, in order, and how many fixes those are."""
    chosen: list[Replacement] = []
    count = 0
    for edits in sorted(sorted(edits_of(source, each.fix)) for each in findings if each.fix):
        if not chosen or chosen[-1].span.end <= edits[0].span.start:
            chosen += edits
            count += 1
    return chosen, count


def edited(text: str, edits: Iterable[Replacement]) -> str:
    pieces, position = [], 0
    for span, new_text in sorted(edits):
        pieces += [text[position : span.start], new_text]
        position = span.end
    return "".join([*pieces, text[position:]])


def _with_empty_line(source: Source, span: Span) -> Span:
    lines = source.lines
    first, last = lines.line_of(span.start), lines.line_of(span.end)
    around = source.text[lines.start(first) : span.start] + source.text[span.end : lines.end(last)]
    return span if around.strip() else Span(lines.start(first), lines.start(last + 1))
