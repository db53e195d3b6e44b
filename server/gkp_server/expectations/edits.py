"""The edits that pin a query's answers, and that bring a broken expectation up to date."""

from __future__ import annotations

from gkp_grammar.statements import Fix, Replacement, Span
from gkp_reasoner.report import Report
from gkp_server.expectations.checking import Check, claim_for
from gkp_server.expectations.comments import Expectation, comment_for
from gkp_server.presentation.wording import counted, has_value, strongest
from gkp_server.workspace.source import Place, Source

MOST_PINNED = 200


def update(source: Source, check: Check) -> Fix | None:
    expectation = check.expectation
    if check.failure is None or not check.fixable or not isinstance(expectation, Expectation):
        return None
    if check.actual:
        return Fix("Update the expectation", (Replacement(expectation.claim_span, str(check.actual)),))
    return Fix("Remove the expectation", (Replacement(_with_its_line(source, expectation.span), ""),))


def pin(query: Place, report: Report, checks: list[Check]) -> Fix | None:
    """Adds an expectation for each answer that has none, after those that the query has."""
    covered = {check.answer.literal for check in checks if check.answer}
    loose = tuple(answer for answer in report.answers if answer.literal not in covered and has_value(answer))
    if not loose:
        return None
    source, lines = query.source, query.source.lines
    first_line = source.text[lines.start(query.line - 1) : query.span.start]
    opening = lines.newline + first_line[: len(first_line) - len(first_line.lstrip())]
    text = "".join(
        opening + comment_for(each.literal, claim_for(each)) for each in strongest(loose, MOST_PINNED)
    )
    end = max([query.span.end, *(check.expectation.span.end for check in checks)])
    rest = source.text[end : lines.end(lines.line_of(end))]
    if not rest.strip() or rest.lstrip().startswith("%"):
        end += len(rest)
    else:  # what follows on the line must not become part of the comment
        text += opening
    title = "Pin the current answers" if len(loose) > 1 else "Pin the current answer"
    if len(loose) > MOST_PINNED:
        title = f"Pin the {MOST_PINNED} strongest of {counted(len(loose), 'answer')}"
    return Fix(title, (Replacement(Span(end, end), text),))


def _with_its_line(source: Source, comment: Span) -> Span:
    lines = source.lines
    line = lines.line_of(comment.start)
    before = source.text[lines.start(line) : comment.start]
    start = lines.start(line) + len(before.rstrip()) if before.strip() else lines.end(line - 1)
    return Span(start, comment.end)
