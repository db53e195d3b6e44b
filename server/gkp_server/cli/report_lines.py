"""A report as lines for the terminal: a row with a bar for each answer, and its notes below it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from gkp_grammar.statements import StatementId
from gkp_reasoner.report import Answer, Caveat, Report
from gkp_server.cli.terminal import Line, Styled
from gkp_server.presentation import numbers, wording
from gkp_server.presentation.bars import ASCII_GLYPHS, COLOURS, GLYPHS, cells
from gkp_server.workspace.root import Root
from gkp_server.workspace.source import Place

_DIGITS = 3
_BAR_WIDTH = 20
_MOST_PLACES = 4
_MOST_SOURCES = 5
_VERDICT_COLOURS = {"accepted": COLOURS[0], "rejected": COLOURS[1], "in conflict": COLOURS[2]}
_NOTE = " " * 4


class Layout(NamedTuple):
    unicode: bool
    envelope: bool
    stake: float | None


def report_lines(report: Report, root: Root, place: Place | None, layout: Layout) -> Iterator[Line]:
    where = f"   {place.source.name}:{place.line}" if place else ""
    yield [(f"query({report.query})", "bold"), (where, "dim")]
    if len(report.answers) != 1:
        yield f"  {wording.summary(report)}"
    yield from (_caveat("  ", caveat, root) for caveat in report.caveats)
    for answer in report.answers:
        yield from _answer(answer, root, layout)


def _answer(answer: Answer, root: Root, layout: Layout) -> Iterator[Line]:
    verdict = wording.verdict(answer)
    heading: list[str | Styled] = [
        f"  {answer.literal}  ",
        (verdict, f"bold {_VERDICT_COLOURS.get(verdict, '')}"),
    ]
    if wording.has_value(answer):
        status = "exact" if answer.exact else "not exact"
        yield [
            *heading,
            f" {numbers.confidence(answer, _DIGITS)}",
            (f"  ({answer.calculation}, {status})", "dim"),
        ]
        yield [_NOTE, *_bar(answer, layout)]
    else:
        yield heading
    for source in answer.conflict_sources[:_MOST_SOURCES]:
        sides = wording.sides(_places(source.statements_for, root), _places(source.statements_against, root))
        yield f"{_NOTE}Conflict of {numbers.component(source.conflict, _DIGITS)} at {source.atom}{sides}."
    if (more := len(answer.conflict_sources) - _MOST_SOURCES) > 0:
        yield f"{_NOTE}Conflict at {wording.counted(more, 'more atom')}."
    if answer.interval:
        yield _NOTE + wording.calculation(answer, _DIGITS)
    if directed := wording.directed(answer, _DIGITS):
        yield _NOTE + directed
    if layout.envelope:
        yield _NOTE + wording.envelope(answer, _DIGITS, layout.stake)
    yield from (_caveat(_NOTE, caveat, root) for caveat in answer.caveats if wording.lowers_trust(caveat))


def _bar(answer: Answer, layout: Layout) -> Iterator[str | Styled]:
    glyphs = GLYPHS if layout.unicode else ASCII_GLYPHS
    for glyph, count, colour in zip(glyphs, cells(answer.components, _BAR_WIDTH), COLOURS, strict=True):
        yield glyph * count, colour
    values = numbers.components(answer.components, _DIGITS, numbers.is_counted(answer))
    for name, value, colour in zip(wording.COMPONENT_NAMES, values, COLOURS, strict=True):
        yield f"  {name}", colour
        yield f" {value}"


def _caveat(indent: str, caveat: Caveat, root: Root) -> Line:
    places = _places(caveat.statements, root)
    return [
        indent,
        (caveat.flag, "yellow"),
        f": {wording.caveat(caveat)}",
        f" See {places}." if places else "",
    ]


def _places(statements: tuple[StatementId, ...], root: Root) -> str:
    lines = list(dict.fromkeys(f"{place.source.name}:{place.line}" for place in root.places(statements)))
    more = len(lines) - _MOST_PLACES
    return ", ".join(lines[:_MOST_PLACES]) + (f" and {more:,} more" if more > 0 else "")
