"""From rows to statements. The work goes column by column, so that its loops run inside the interpreter."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import NamedTuple

from gkp_grammar.built_ins.prolog import as_problog_number
from gkp_grammar.statements import Column, Literal, Problem, Rule, Span, Statement, TableOptions
from gkp_grammar.tables import TableError, plain_name
from gkp_grammar.tables.cells import Cell, Unusable

BAD_ROW = "bad-row"
_MOST_BAD_ROWS = 100
_MOST_LISTED = 20


class Selection(NamedTuple):
    """What a table's columns are used for. Positions count from 0."""

    positive: bool
    predicate: str
    names: Sequence[str]  # of all the columns; empty for one without a name
    arguments: Sequence[int]
    confidence: int | None
    text: frozenset[int]
    problog: bool = False
    decimals: frozenset[int] = frozenset()  # for ProbLog, the columns where `2` is `2.0`

    def label(self, position: int) -> str:
        name = " ".join(self.names[position].split())
        return f"column {position + 1} (`{name[:40]}`)" if name else f"column {position + 1}"


def select(
    predicate: str, names: Sequence[str], options: TableOptions, unused: Iterable[int] = ()
) -> Selection:
    """Raises TableError. Unless they are asked for, the `unused` columns give no argument."""
    confidence = None if options.confidence is None else _position(options.confidence, names)
    if options.columns is None:
        arguments = sorted(set(range(len(names))) - {confidence, *unused})
    else:
        arguments = [_position(column, names) for column in options.columns]
    text = frozenset(_position(column, names) for column in options.text)
    return Selection(options.positive, predicate, names, arguments, confidence, text, options.problog)


def _position(column: Column, names: Sequence[str]) -> int:
    if isinstance(column, int):
        if column > len(names):
            raise TableError(f"It has no column {column}, only {len(names)}.")
        return column - 1
    found = [at for at, name in enumerate(names) if name == column] or [
        at for at, name in enumerate(names) if plain_name(name) == plain_name(column)
    ]
    if len(found) > 1:
        raise TableError(
            f"Columns {found[0] + 1} and {found[1] + 1} are both named `{column}`. Give a number."
        )
    if not found:
        listed = ", ".join(f"`{name[:40]}`" for name in names[:_MOST_LISTED] if name)
        known = f"Its columns are {listed}." if listed else "Without a header, give the column's number."
        raise TableError(f"It has no column `{column}`. {known}")
    return found[0]


def _for_problog(column: Sequence[Cell], is_decimal: bool) -> list[Cell]:
    widened = (
        float(cell) if is_decimal and type(cell) is int and abs(cell) < 2**53 else cell for cell in column
    )
    return [as_problog_number(cell) if isinstance(cell, float) else cell for cell in widened]


class Facts:
    """The statements of a table, each with the text of its row and the offset where that starts."""

    def __init__(self) -> None:
        self.statements: list[Statement] = []
        self.starts = array("q")
        self.selections: list[Selection] = []
        self.broken: list[int] = []  # indexes into `statements`, of the first few bad rows
        self.bad_rows = 0
        self.incomplete_rows = 0  # with an empty cell
        self.first_incomplete = 0, ""  # its offset and its column
        self.doubt = ""  # a guess that the author should confirm

    def add(
        self,
        selection: Selection,
        texts: Sequence[str],
        starts: Sequence[int],
        arguments: Sequence[Sequence[Cell]],
        confidences: Sequence[Cell] | None,
    ) -> None:
        """`arguments` has a column of cells for each."""
        if selection.problog:
            positions = zip(selection.arguments, arguments, strict=True)
            arguments = [_for_problog(column, at in selection.decimals) for at, column in positions]
        used = list(zip(selection.arguments, arguments, strict=True))
        if confidences is not None and selection.confidence is not None:
            used.append((selection.confidence, confidences))
        flawed = [column for _, column in used if Unusable in set(map(type, column))]
        faulty = sorted(
            {row for column in flawed for row, cell in enumerate(column) if type(cell) is Unusable}
        )
        first = 0
        for row in [*faulty, len(texts)]:
            if first < row:
                rows = slice(first, row)
                weights = repeat(1.0) if confidences is None else confidences[rows]
                self._add_run(selection, texts[rows], [column[rows] for column in arguments], weights)
                self.starts.extend(starts[rows])
            if row < len(texts):
                self._leave_out(
                    selection, texts[row], starts[row], [(at, column[row]) for at, column in used]
                )
            first = row + 1

    def refuse(self, text: str, start: int, message: str) -> None:
        self.bad_rows += 1
        if self.bad_rows <= _MOST_BAD_ROWS:
            self.broken.append(len(self.statements))
            self.statements.append(Statement(text, None, Problem(Span(0, len(text)), message, BAD_ROW)))
            self.starts.append(start)

    def _add_run(
        self,
        selection: Selection,
        texts: Sequence[str],
        columns: list[Sequence[Cell]],
        weights: Iterable[Cell],
    ) -> None:
        arguments = zip(*columns, strict=True) if columns else repeat(())
        literals = zip(repeat(selection.positive), repeat(selection.predicate), arguments)
        # `tuple.__new__` skips the named tuples' constructors, which are written in Python.
        heads = zip(map(tuple.__new__, repeat(Literal), literals))
        fields = zip(heads, repeat(()), repeat(()), weights, *map(repeat, Rule(())[4:]), strict=False)
        self.statements += map(Statement, texts, map(tuple.__new__, repeat(Rule), fields))

    def _leave_out(self, selection: Selection, text: str, start: int, cells: list[tuple[int, Cell]]) -> None:
        unusable = [(at, cell.reason) for at, cell in cells if isinstance(cell, Unusable)]
        at, reason = next((each for each in unusable if each[1]), unusable[0])
        if reason:
            self.refuse(text, start, f"In {selection.label(at)}: {reason}")
            return
        if not self.incomplete_rows:
            self.first_incomplete = start, selection.label(at)
        self.incomplete_rows += 1
