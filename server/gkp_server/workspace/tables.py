"""A table, made to look like any other source. One file is a source for each way in which it is included."""

from __future__ import annotations

import gc
from bisect import bisect_left
from collections.abc import Iterator
from operator import attrgetter
from pathlib import Path

from gkp_grammar.document import Change, Document, Placed
from gkp_grammar.parsing.offsets import Offsets
from gkp_grammar.statements import StatementId, TableOptions
from gkp_grammar.tables import DATABASE_SUFFIXES, TABLE_SUFFIXES, WORKBOOK_SUFFIXES, TableError, plain_name
from gkp_grammar.tables.facts import BAD_ROW, Facts
from gkp_server.workspace.disk.files import Unreadable, read_file, read_with, stamp_of
from gkp_server.workspace.source import Place, Source


def options_for(path: Path, given: TableOptions | None) -> TableOptions | None:
    """None if the file is no table. Two includes that mean the same get equal options."""
    if given is None and path.suffix.lower() not in TABLE_SUFFIXES:
        return None
    options = given or TableOptions()
    if _is_database(path, options):
        return (
            options._replace(predicate=None)
            if options.predicate == options.table and options.positive
            else options
        )
    return options._replace(predicate=options.predicate or plain_name(path.stem))


def headers_of(path: Path, options: TableOptions) -> dict[str, list[str]]:
    """The names of the columns, by table, without reading any facts. Empty if they cannot be told."""
    from gkp_grammar.tables.layout import find_layout
    from gkp_server.workspace.databases import fetch_tables

    try:
        if not _is_database(path, options):
            return {"": find_layout(read_file(path).text, options).names}
        tables = read_with(fetch_tables, path, options.table, False, stamp_of(path))
        return {each.name: each.columns for each in tables}
    except (Unreadable, TableError):
        return {}


def _is_database(path: Path, options: TableOptions) -> bool:
    return path.suffix.lower() in DATABASE_SUFFIXES or (
        options.table is not None and path.suffix.lower() not in TABLE_SUFFIXES
    )


class TableDocument(Document):
    """It is never edited, only read anew."""

    def __init__(self, text: str, facts: Facts) -> None:
        super().__init__()
        self.text, self.statements, self.starts = text, facts.statements, Offsets(facts.starts)
        del facts.starts[:]
        self._broken = facts.broken

    @property
    def broken(self) -> list[Placed]:
        return [Placed(self.statements[index], self.starts[index]) for index in self._broken]

    def index_of(self, statement_id: StatementId) -> int | None:
        index = bisect_left(self.statements, statement_id, key=attrgetter("id"))
        return index if index < len(self.statements) and self.statements[index].id == statement_id else None


class Table(Source):
    def __init__(self, path: Path | None, name: str, options: TableOptions) -> None:
        super().__init__(path, name)
        self.options, self.facts = options, Facts()
        self.is_database = path is not None and _is_database(path, options)
        self.includer: tuple[Source, StatementId] | None = None

    @property
    def is_gkp(self) -> bool:
        return False

    @property
    def predicates(self) -> set[str]:
        """Those that it has facts of, or would have."""
        stated = self.options.predicate or (self.options.table and plain_name(self.options.table))
        return {stated} if stated else {each.predicate for each in self.facts.selections}

    def visible(self, place: Place) -> Place:
        """No editor can show a row of a database, so its include stands for it."""
        source, statement = self.includer if self.is_database and self.includer else (self, 0)
        index = source.document.index_of(statement)
        return place if index is None else source.place_of_index(index)

    def faults(self) -> Iterator[tuple[str, str]]:
        """What its include must tell, each with the name of its lint."""
        facts, unit = self.facts, "row" if self.is_database or self.path is None else "line"
        for first in self.document.broken[:1]:
            assert first.statement.problem
            others = f" So are {facts.bad_rows - 1:,} more." if facts.bad_rows > 1 else ""
            opening = f"{unit.capitalize()} {self.place(first).line} of `{self.name}` is left out.{others}"
            yield f"{opening} {first.statement.problem.message}", BAD_ROW
        if count := facts.incomplete_rows:
            start, column = facts.first_incomplete
            rows = "1 row gives" if count == 1 else f"{count:,} rows give"
            first_one = f"{unit} {self.lines.line_of(start) + 1}, {column}"
            yield f"{rows} no fact, because a cell is empty. The first is in {first_one}.", "empty-cell"
        if facts.doubt:
            yield facts.doubt, "doubtful-header"

    def fill(self, text: str, facts: Facts) -> Change:
        removed = self.document.statements
        self.document, self.facts, self._lines = TableDocument(text, facts), facts, None
        self.revision += 1
        return Change(removed, self.document.statements)

    def replace(self, text: str) -> Change:
        from gkp_grammar.tables.delimited import read_delimited

        return self.fill(
            text, read_delimited(text, self.options.predicate or "", self.options) if text else Facts()
        )

    @property
    def watched(self) -> list[Path]:
        """A database's latest changes may be only in its log."""
        return [*super().watched, Path(f"{self.path}-wal")] if self.is_database else super().watched

    def read(self) -> Change | None:
        assert self.path is not None
        if self.path.suffix.lower() in WORKBOOK_SUFFIXES:
            raise Unreadable(
                "This is a workbook. Save its sheet as CSV, with File > Save As or Export, and include that."
            )
        collecting = gc.isenabled()
        gc.disable()  # rows form no cycles, and looking for some would double the time
        try:
            return self._read_database(self.path) if self.is_database else self._read_text()
        except TableError as error:
            raise Unreadable(error.message, error.line, error.column) from None
        finally:
            if collecting:
                gc.enable()

    def _read_text(self) -> Change | None:
        if self.options.table is not None:
            raise Unreadable("It is one table, so it takes no option `table`.")
        return super().read()

    def _read_database(self, path: Path) -> Change:
        from gkp_server.workspace.databases import database_facts, fetch_tables

        tables = read_with(fetch_tables, path, self.options.table, True, tuple(self.stamps))
        return self.fill(*database_facts(tables, self.options))
