"""CSV and TSV text as facts, a few thousand rows at a time."""

from __future__ import annotations

import _csv
import csv
import re
from collections.abc import Iterator
from itertools import accumulate, chain, islice, repeat, tee
from typing import NamedTuple

from gkp_grammar.statements import TableOptions
from gkp_grammar.tables import TableError
from gkp_grammar.tables.cells import Cell, Cells
from gkp_grammar.tables.facts import Facts, Selection, select
from gkp_grammar.tables.layout import LINE, Layout, find_layout

_ROWS_AT_ONCE = 2048
_CHARACTERS_AT_ONCE = 65_536
_LINE_END = re.compile(r"\r\n?|\n")
_OTHER_LINE_ENDS = re.compile("[\v\f\x1c-\x1e\x85\u2028\u2029]")


class _Batch(NamedTuple):
    rows: list[list[str]]
    texts: list[str]  # with their line ends
    fault: str = ""  # why its one text is no row


def read_delimited(text: str, predicate: str, options: TableOptions) -> Facts:
    """Raises TableError."""
    layout, facts = find_layout(text, options), Facts()
    if not layout.names:
        return facts
    try:
        selection = select(predicate, layout.names, options, layout.blank)
    except TableError as error:
        raise TableError(error.message, layout.line) from None
    facts.selections.append(selection)
    facts.doubt = layout.doubt
    cells, position = Cells(text, layout.separator, options.decimal), layout.start
    if options.problog:
        selection = _typed_by_first_row(selection, list(map(cells.value, layout.first_row)))
    unexpected = layout.blank if options.columns is None else []
    for rows, whole_texts, fault in _batches(text, layout):
        *starts, position = accumulate(map(len, whole_texts), initial=position)
        texts = list(map(str.rstrip, whole_texts, repeat("\r\n")))
        first = 0
        for at, reason in [(0, fault)] if fault else _misfits(rows, len(layout.names), unexpected):
            _add(facts, selection, cells, rows[first:at], texts[first:at], starts[first:at])
            if reason:
                facts.refuse(texts[at], starts[at], reason)
            first = at + 1
        _add(facts, selection, cells, rows[first:], texts[first:], starts[first:])
    return facts


def _typed_by_first_row(selection: Selection, cells: list[Cell]) -> Selection:
    """As ProbLog's `csv_load` types its columns."""
    names, decimals = ({at for at, cell in enumerate(cells) if type(cell) is kind} for kind in (str, float))
    return selection._replace(text=selection.text | names, decimals=frozenset(decimals))


def _add(
    facts: Facts,
    selection: Selection,
    cells: Cells,
    rows: list[list[str]],
    texts: list[str],
    starts: list[int],
) -> None:
    if rows:
        columns = list(zip(*rows, strict=False))
        arguments = [cells.values(columns[at], at in selection.text) for at in selection.arguments]
        at = selection.confidence
        facts.add(selection, texts, starts, arguments, None if at is None else cells.confidences(columns[at]))


def _misfits(rows: list[list[str]], width: int, unexpected: list[int]) -> Iterator[tuple[int, str]]:
    """The rows that are empty, or else wrong for a reason. Short ones are filled up with empty cells."""
    if not unexpected and set(map(len, rows)) == {width} and all(map(str.strip, map("".join, rows))):
        return
    for at, row in enumerate(rows):
        row += [""] * (width - len(row))
        stray = next((each for each in (*unexpected, *range(width, len(row))) if row[each].strip()), None)
        if stray is not None:
            found = f"Column {stray + 1} holds `{row[stray].strip()[:40]}`, but is no column of the table."
            yield at, f"{found} A cell that holds the separator needs double quotes around it."
        elif not "".join(row).strip():
            yield at, ""


def _batches(text: str, layout: Layout) -> Iterator[_Batch]:
    parsed, lines = tee(chain.from_iterable(_lines(text, layout.start)))
    reader = _reader(parsed, layout.separator)
    while True:
        rows: list[list[str]] = []
        before, error = reader.line_num, None
        try:
            rows.extend(islice(reader, _ROWS_AT_ONCE))
        except csv.Error as raised:
            error = raised
        taken = list(islice(lines, reader.line_num - before))
        if not taken:
            return
        if error is None and len(taken) == len(rows):
            yield _Batch(rows, taken)
            continue
        rest = iter(taken)
        heights = (1 + sum(len(_LINE_END.findall(cell)) for cell in row) for row in rows)
        yield _Batch(rows, ["".join(islice(rest, height)) for height in heights])
        if error is not None:
            yield _mended("".join(rest), layout.separator, error)


def _mended(text: str, separator: str, error: csv.Error) -> _Batch:
    """Spaces after a closing quote do no harm."""
    tight = re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|\Z)', '"', text)
    try:
        (row,) = _reader(iter(LINE.findall(tight)), separator)
        return _Batch([row], [text])
    except (csv.Error, ValueError):
        if "limit" in str(error):
            cause = (
                f"A cell is longer than {csv.field_size_limit():,} characters, or a quote is never closed."
            )
        elif "end of data" in str(error):
            cause = "A quote in this row is never closed, so the rest of the table is lost."
        else:
            cause = 'A cell goes on after its closing quote. Inside quotes, write a quote twice: `""`.'
        return _Batch([], [text], cause)


def _reader(lines: Iterator[str], separator: str) -> _csv.Reader:
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=True)


def _lines(text: str, position: int) -> Iterator[list[str]]:
    while position < len(text):
        line_end = _LINE_END.search(text, position + _CHARACTERS_AT_ONCE)
        stretch = text[position : line_end.end() if line_end else len(text)]
        position += len(stretch)
        yield LINE.findall(stretch) if _OTHER_LINE_ENDS.search(stretch) else stretch.splitlines(keepends=True)
