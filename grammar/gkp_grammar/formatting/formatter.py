"""Format a GKP text: one statement a line, standard spacing, at most one blank line in a row.

Comments stay where they are. A broken statement is left exactly as it is, and so is the layout around
it, since that decides where it ends. So is a statement with a warning: `a <- b` must not turn into an
innocent `a < -b`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from gkp_grammar.diagnosing.misreadings import warnings_in
from gkp_grammar.document import Document
from gkp_grammar.formatting.layout import lay_out
from gkp_grammar.statements import Replacement, Span, Statement

DEFAULT_WIDTH = 100
DEFAULT_INDENT = "    "

_LINE_END = re.compile(r"\r\n|\r|\n")
_TIDY_FACT = re.compile(r"(?:[0-9.]+::)?-?\w+\(\w+(?:, \w+)*\)\.")


def format_text(
    text: str, *, width: int = DEFAULT_WIDTH, indent: str = DEFAULT_INDENT, problog: bool = False
) -> str:
    parts, position = [], 0
    for span, new_text in format_edits(Document(text, problog=problog), width=width, indent=indent):
        parts += [text[position : span.start], new_text]
        position = span.end
    return "".join(parts) + text[position:]


def format_edits(
    document: Document, span: Span | None = None, *, width: int = DEFAULT_WIDTH, indent: str = DEFAULT_INDENT
) -> list[Replacement]:
    """The changes, in order and without overlap. With a span, only to the statements that it touches."""
    text = document.text
    line_end = match[0] if (match := _LINE_END.search(text)) else "\n"
    edits = []
    for old, new_text in _formatted_parts(document, width, indent or DEFAULT_INDENT, line_end):
        in_range = span is None or (old.start <= span.end and old.end >= span.start)
        if in_range and text[old.start : old.end] != new_text:
            edits.append(Replacement(old, new_text))
    return edits


def _formatted_parts(document: Document, width: int, indent: str, line_end: str) -> Iterator[Replacement]:
    statements, starts, end = document.statements, document.starts, 0
    for index, (statement, start) in enumerate(zip(statements, starts, strict=True)):
        gap, end = Span(end, start), start + len(statement.text)
        if statement.problem or (index and _end_depends_on_layout(statements[index - 1])):
            continue
        if not index or document.text[gap.start : gap.end] != line_end:
            yield Replacement(gap, _gap(document, gap, line_end))
        touches_broken = (
            index + 1 < len(starts) and starts[index + 1] == end and statements[index + 1].problem
        )
        is_tidy = len(statement.text) <= width and _TIDY_FACT.fullmatch(statement.text)
        if not (is_tidy or touches_broken or warnings_in(statement)):
            yield Replacement(
                Span(start, end), lay_out(statement.text, width, indent, line_end, problog=document.problog)
            )
    if not statements or not _end_depends_on_layout(statements[-1]):
        gap = Span(end, len(document.text))
        yield Replacement(gap, _gap(document, gap, line_end))


def _end_depends_on_layout(statement: Statement) -> bool:
    problem = statement.problem
    return bool(problem) and (
        not statement.text.endswith(".") or "/*" in statement.text or "\\" in statement.text[-3:]
    )


def _gap(document: Document, gap: Span, line_end: str) -> str:
    """The comments and white space before a statement, or before the end of the text."""
    text, position = document.text, gap.start
    parts: list[str] = []
    trailing = position > 0  # the last comment stands beside a statement, or continues one that does
    for comment in document.comments_in(gap):
        space = text[position : comment.start]
        *lines, margin = _LINE_END.split(space)
        trailing = trailing and len(lines) < 2 and (bool(margin) or not lines)
        margin = re.sub(r"[^\t]", " ", margin)
        if not lines and position:
            parts.append(margin or " ")
        else:
            keeps_margin = trailing or _LINE_END.search(comment.text)
            parts.append((_line_ends(space, line_end) if position else "") + (margin if keeps_margin else ""))
        parts.append(comment.text.rstrip())
        position = comment.span.end
    space = text[position : gap.end]
    if not position:
        return ""
    if gap.end == len(text):
        return "".join(parts) + (match[0] if (match := _LINE_END.search(space)) else line_end)
    leads_statement = parts and not trailing and not _LINE_END.search(space)
    return "".join(parts) + (" " if leads_statement else _line_ends(space, line_end))


def _line_ends(space: str, default: str) -> str:
    """One line end, or two if there was a blank line, of the kind that was there."""
    found: list[str] = _LINE_END.findall(space) or [default]
    return found[0] * min(len(found), 2)
