"""Where a delimited table starts and what parts its cells, guessed from its first rows.

A guess that could as well go the other way is an error, which names the option that settles it.
"""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from gkp_grammar.statements import TableOptions
from gkp_grammar.tables import TableError, plain_name
from gkp_grammar.tables.cells import is_number, name_of

LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_DECLARED = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_SEPARATORS = "\t;,|"
_SAMPLED_LINES = 200
_NAME_THEM = "Name the columns with `columns([...])`"


class Layout(NamedTuple):
    separator: str
    names: list[str]  # one for each column; empty if it has none
    blank: list[int]  # the columns that are empty from top to bottom
    start: int  # the offset of the first row of data
    line: int = 1  # of the header
    first_row: Sequence[str] = ()  # of data
    doubt: str = ""


class _Row(NamedTuple):
    cells: list[str]
    line: int
    start: int
    end: int
    after_gap: bool

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))

    @property
    def extent(self) -> int:
        return max(at for at, cell in enumerate(self.cells, 1) if cell)


def find_layout(text: str, options: TableOptions) -> Layout:
    """Raises TableError."""
    declared = _DECLARED.match(text)
    given = options.separator or (declared and declared[1])
    samples = {each: list(_sample(text, each, bool(declared))) for each in given or _SEPARATORS}
    named = (*(options.columns or ()), options.confidence, *options.text)
    wanted = {plain_name(column) for column in named if isinstance(column, str)}
    if options.header is not False and wanted:
        headed = {
            each: rows[at:] for each, rows in samples.items() if (at := _naming(rows, wanted)) is not None
        }
        if headed:
            separator = _separator(headed, by_header=True)
            return _layout(separator, headed[separator], has_header=True)
    separator = _separator(samples, by_header=False)
    rows = samples[separator]
    if not rows:
        return Layout(separator, [], [], len(text))
    if options.header is False:
        return _layout(separator, rows, has_header=False)
    rows = rows[_title_rows(text, separator, rows) :]
    number = next((cell for cell in rows[0].cells if is_number(cell)), None)
    layout = _layout(separator, rows, has_header=True)
    if number is None or options.header:
        return layout
    return layout._replace(
        doubt=f"Line {layout.line} was taken for the header, although it holds the number {number}. "
        "Say `header(false)` if it is a fact, or else `header(true)`."
    )


def _sample(text: str, separator: str, skip_line: bool) -> Iterator[_Row]:
    """The first rows that are not empty."""
    lines = list(islice(LINE.finditer(text), skip_line, _SAMPLED_LINES))
    reader = csv.reader((line[0] for line in lines), delimiter=separator, skipinitialspace=separator != " ")
    first, after_gap = 0, False
    with suppress(csv.Error):
        for row in reader:
            cells = list(map(name_of, row))
            if any(cells):
                end = lines[reader.line_num - 1].end()
                yield _Row(cells, first + 1 + skip_line, lines[first].start(), end, after_gap)
            first, after_gap = reader.line_num, not any(cells)


def _naming(rows: list[_Row], wanted: set[str]) -> int | None:
    """The first row with all these names, but for a title that happens to be one of them."""
    found = [at for at, row in enumerate(rows) if wanted <= set(map(plain_name, row.cells))]
    if len(found) > 1 and rows[found[0]].filled == 1 < rows[found[1]].filled:
        return found[1]
    return found[0] if found else None


def _separator(samples: dict[str, list[_Row]], by_header: bool) -> str:
    """The one that gives the most rows one width. With `by_header`, that is the width of the first."""
    fits: dict[str, tuple[int, bool]] = {}
    for separator, rows in samples.items():
        widths = Counter(len(row.cells) for row in rows)
        width = len(rows[0].cells) if by_header else max(widths, key=lambda n: (widths[n], n), default=1)
        if by_header or (width > 1 and 2 * sum(len(row.cells) > 1 for row in rows) >= len(rows)):
            fits[separator] = widths[width], width > 1
    if by_header and any(split for _, split in fits.values()):
        fits = {separator: fit for separator, fit in fits.items() if fit[1]}
    best = [separator for separator in fits if fits[separator] == max(fits.values())]
    if best[:2] == [";", ","] and fits[";"][1]:
        raise TableError(
            'Both `;` and `,` could part its cells. Give the option `separator(";")` or `separator(",")`.',
            samples[";"][0].line,
        )
    return best[0] if best else "," if "," in samples else next(iter(samples))


def _title_rows(text: str, separator: str, rows: list[_Row]) -> int:
    """How many rows stand above the header."""
    gaps = [at for at, row in enumerate(rows) if row.after_gap and at]
    width = max(row.extent for row in rows)
    count = 0
    if 2 * sum(row.filled > 1 for row in rows) >= len(rows):
        count = next(at for at, row in enumerate(rows) if row.filled > 1 or _heads_an_index(row))
    # Lines such as `Exported:,2024-05-01`, set off from a wider table.
    if (
        gaps
        and count < gaps[0]
        and max(row.extent for row in rows[: gaps[0]]) < rows[gaps[0]].extent == width
    ):
        count = gaps[0]
    header = rows[count]
    if count and not header.after_gap:
        lists = all(f"{separator} " in text[row.start : row.end] for row in rows[count:])
        if any(map(is_number, header.cells)) or (
            lists and len(rows[0].cells) == 1 and " " not in rows[0].cells[0]
        ):
            raise _title_or_header(rows[count - 1])
    elif gaps == [count + 1] and not count and not any(map(is_number, rows[1].cells)):
        raise _title_or_header(header)
    return count


def _heads_an_index(row: _Row) -> bool:
    """A data frame is saved with no name over its index."""
    return len(row.cells) == 2 and not row.cells[0]


def _title_or_header(row: _Row) -> TableError:
    return TableError(f"Line {row.line} could be a title or the header. {_NAME_THEM}.", row.line)


def _layout(separator: str, rows: list[_Row], has_header: bool) -> Layout:
    first = rows[0]
    # A cell beyond a header that ends with separators is in a column without a name.
    width = min(max(row.extent for row in rows), len(first.cells))
    names = first.cells[:width] if has_header else [""] * width
    blank = [at for at in range(width) if not any(any(row.cells[at : at + 1]) for row in rows)]
    data = rows[1:] if has_header else rows
    start = first.end if has_header else first.start
    return Layout(separator, names, blank, start, first.line, data[0].cells if data else ())
