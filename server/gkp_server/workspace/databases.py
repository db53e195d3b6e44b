"""The tables of an SQLite database as facts. It is opened read-only, and none of its code is trusted."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from gkp_grammar.statements import TableOptions
from gkp_grammar.tables import TableError, plain_name
from gkp_grammar.tables.cells import EMPTY, Cell, Cells, Unusable
from gkp_grammar.tables.facts import Facts, Selection, select
from gkp_grammar.tables.values import add_values, number
from gkp_server.limits import MAX_DATABASE_ROWS, MAX_DATABASE_STEPS, MAX_FILE_BYTES

_STEPS_BETWEEN_LOOKS = 100_000
_SECONDS_FOR_A_LOCK = 2.0
_CELLS = Cells(decimal=".")


class StoredTable(NamedTuple):
    name: str
    columns: list[str]
    rows: list[Sequence[object]]


def fetch_tables(path: Path, wanted: str | None, with_rows: bool, _stamps: object) -> list[StoredTable]:
    """Raises TableError. Without a name, all its tables, but no views."""
    # `as_uri` would put a share's host where SQLite allows none.
    address = "/" + path.as_posix().removeprefix("/")
    uri = f"file://{quote(address, safe='/:', errors='surrogateescape')}?mode=ro"
    try:
        with closing(sqlite3.connect(uri, uri=True, timeout=_SECONDS_FOR_A_LOCK)) as database:
            looks = count(0, _STEPS_BETWEEN_LOOKS)
            database.set_progress_handler(lambda: next(looks) > MAX_DATABASE_STEPS, _STEPS_BETWEEN_LOOKS)
            database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, MAX_FILE_BYTES)
            database.execute("PRAGMA trusted_schema = OFF")
            database.execute("BEGIN")  # so that all tables are of one moment
            return [_fetch(database, name, with_rows) for name in _names(database, wanted)]
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorname", "") == "SQLITE_INTERRUPT":
            raise TableError("Reading it takes too many steps. A view may be endless.") from None
        raise TableError(f"SQLite cannot read it: {error}.") from None


def database_facts(tables: list[StoredTable], options: TableOptions) -> tuple[str, Facts]:
    """With a text that has a line for each row."""
    if len(tables) > 1 and options._replace(table=None, problog=False) != TableOptions():
        names = ", ".join(f"`{table.name}`" for table in tables)
        raise TableError(f"Choose one of its tables with `table(...)`: {names}.")
    facts = Facts()
    lines: list[str] = []
    for selection, table in zip(_selections(tables, options), tables, strict=True):
        add_values(facts, lines, selection, _drained(table.rows), partial(_cell, options.problog))
    return "\n".join(lines), facts


def _drained(rows: list[Sequence[object]]) -> Iterator[Sequence[object]]:
    """Each row's memory is free again as soon as it is a fact."""
    rows.reverse()
    while rows:
        yield rows.pop()


def _selections(tables: list[StoredTable], options: TableOptions) -> Iterator[Selection]:
    for table in tables:
        name = table.name if options.problog else plain_name(table.name)
        yield select(options.predicate or name, table.columns, options)


def _names(database: sqlite3.Connection, wanted: str | None) -> list[str]:
    listed = database.execute("SELECT name, type FROM sqlite_master WHERE type IN ('table', 'view')")
    kinds = {name: kind for name, kind in listed if not name.startswith("sqlite_")}
    if not wanted:
        return [name for name, kind in kinds.items() if kind == "table"]
    found = (
        [wanted] if wanted in kinds else [name for name in kinds if plain_name(name) == plain_name(wanted)]
    )
    if len(found) != 1:
        names = ", ".join(f"`{name}`" for name in kinds) or "none"
        raise TableError(f"It has no table `{wanted}`. Its tables are: {names}.")
    return found


def _fetch(database: sqlite3.Connection, name: str, with_rows: bool) -> StoredTable:
    quoted = name.replace('"', '""')
    cursor = database.execute(
        f'SELECT * FROM "{quoted}" LIMIT ?', [MAX_DATABASE_ROWS + 1 if with_rows else 0]
    )
    columns, rows = [column[0] for column in cursor.description], cursor.fetchall()
    if len(rows) > MAX_DATABASE_ROWS:
        raise TableError(f"`{name}` has more rows than the limit of {MAX_DATABASE_ROWS:,}.")
    return StoredTable(name, columns, rows)


def _cell(keeps_text: bool, as_name: bool, value: object) -> Cell:
    if isinstance(value, str):
        return _CELLS.name(value) if as_name or keeps_text else _CELLS.value(value)
    if isinstance(value, int | float):
        return str(value) if as_name else number(value)
    return (
        EMPTY
        if value is None
        else Unusable("The cell holds binary data. Leave it out with `columns([...])`.")
    )
