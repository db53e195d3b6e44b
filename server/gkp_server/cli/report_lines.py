"""A report as lines for the terminal: its answers, one by one or as a table, and then its notes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias
from unicodedata import east_asian_width

from gkp_reasoner.report import Answer, Components, Report
from gkp_server.cli.terminal import Line, Styled
from gkp_server.presentation import notes, numbers, wording
from gkp_server.presentation.bars import ASCII_GLYPHS, COLOURS, GLYPHS, cells
from gkp_server.presentation.markdown import printable
from gkp_server.workspace.root import Root
from gkp_server.workspace.source import Place

_DIGITS = 3
_BAR_WIDTH = 20
_TABLE_BAR_WIDTH = 10
_WIDEST_COLUMN = 60
_VERDICT_COLOURS = {"accepted": COLOURS[0], "rejected": COLOURS[1], "in conflict": COLOURS[2]}
_NOTE = " " * 4

_Cell: TypeAlias = list[Styled]


class Layout(NamedTuple):
    unicode: bool
    envelope: bool = False
    stake: float | None = None
    verbose: bool = False
    most_rows: int | None = None


def report_lines(report: Report, root: Root, place: Place | None, layout: Layout) -> Iterator[Line]:
    where = f"   {place.source.name}:{place.line}" if place else ""
    yield [(f"query({report.query})", "bold"), (where, "dim")]
    if len(report.answers) != 1:
        yield f"  {wording.summary(report)}"
    if len(report.answers) > notes.FEW_ANSWERS:
        yield from _table(report, layout)
    else:
        yield from (line for answer in report.answers for line in _answer(answer, report, layout))
    indent = _NOTE if len(report.answers) == 1 else "  "
    for note in notes.query_notes(report, _DIGITS):
        text = note_text(note, root)
        yield [indent, ("⚠ ", "yellow"), text] if note.warns else [indent, text]


def note_text(note: notes.Note, root: Root) -> str:
    return "".join(_written(piece, root) for piece in note.pieces)


def bar(components: Components, width: int, unicode: bool) -> _Cell:
    parts = zip(GLYPHS if unicode else ASCII_GLYPHS, cells(components, width), COLOURS, strict=True)
    return [(glyph * count, colour) for glyph, count, colour in parts]


def _answer(answer: Answer, report: Report, layout: Layout) -> Iterator[Line]:
    heading: list[str | Styled] = [f"  {answer.literal}  ", _verdict(answer)]
    if wording.has_value(answer):
        heading.append(f" {numbers.confidence(answer, _DIGITS, with_margin=False)}")
    if label := _label(answer, report, layout):
        heading.append((f"  ({label})", "dim"))
    yield heading
    if wording.has_value(answer):
        line: list[str | Styled] = [_NOTE, *bar(answer.components, _BAR_WIDTH, layout.unicode)]
        for name, value, colour in zip(wording.COMPONENT_NAMES, _values(answer), COLOURS, strict=True):
            line += [(f"  {name}", colour), f" {value}"]
        yield line
    yield from (_NOTE + aside.sentence for aside in _asides(answer, layout))


def _table(report: Report, layout: Layout) -> Iterator[Line]:
    answers = wording.by_strength(report.answers)[: layout.most_rows]
    headings, asides = notes.aside_columns([_asides(answer, layout) for answer in answers])
    header = [("answer", "dim"), ("verdict", "dim"), ("confidence", "dim"), ("", "")]
    header += [*zip(wording.COMPONENT_NAMES, COLOURS, strict=True), *((each, "dim") for each in headings)]
    rows: list[list[_Cell]] = [[[each] for each in (*header, ("", ""))]]
    for answer, further in zip(answers, asides, strict=True):
        figures: list[_Cell] = [[] for _ in header[2:]]
        if wording.has_value(answer):
            figures = [
                [(numbers.confidence(answer, _DIGITS, with_margin=False), "")],
                bar(answer.components, _TABLE_BAR_WIDTH, layout.unicode),
                *([(text, "")] for text in (*_values(answer), *further)),
            ]
        label = _label(answer, report, layout)
        rows.append([[(printable(answer.literal), "")], [_verdict(answer)], *figures, [(label, "dim")]])
    widths = [min(max(map(_width, column)), _WIDEST_COLUMN) for column in zip(*rows, strict=True)]
    for row in rows:
        line: list[str | Styled] = []
        gap = 2
        for cell, width in zip(row, widths, strict=True):
            if _width(cell):
                line += [" " * gap, *cell]
                gap = 0
            gap += max(width - _width(cell), 0) + 2
        yield line
    if more := len(report.answers) - len(answers):
        yield f"  … and {more:,} more"


def _width(cell: _Cell) -> int:
    text = "".join(text for text, _ in cell)
    return len(text) if text.isascii() else len(text) + sum(east_asian_width(each) in "WF" for each in text)


def _verdict(answer: Answer) -> Styled:
    verdict = wording.verdict(answer)
    return verdict, f"bold {_VERDICT_COLOURS.get(verdict, '')}"


def _label(answer: Answer, report: Report, layout: Layout) -> str:
    words = [notes.accuracy(answer, report)] if wording.has_value(answer) else []
    return ", ".join([*words, *notes.technical_names([answer])] if layout.verbose else words)


def _values(answer: Answer) -> list[str]:
    return numbers.components(answer.components, _DIGITS, numbers.is_counted(answer))


def _asides(answer: Answer, layout: Layout) -> list[notes.Aside]:
    return list(notes.asides(answer, _DIGITS, layout.envelope, layout.stake))


def _written(piece: notes.Piece, root: Root) -> str:
    if not isinstance(piece, notes.Statements):
        return piece.text if isinstance(piece, notes.Code) else piece
    lines = list(dict.fromkeys(f"{place.source.name}:{place.line}" for place in root.places(piece.ids)))
    more = len(lines) - notes.MOST_PLACES
    return ", ".join(lines[: notes.MOST_PLACES]) + (f" and {more:,} more" if more > 0 else "")
