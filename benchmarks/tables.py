"""A million rows as CSV, as SQLite and as GKP: `python -m benchmarks.tables`. Every answer is checked."""

from __future__ import annotations

import random
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from benchmarks.batch import first_answers
from benchmarks.processes import compare

_ROWS = 1_000_000


def _rows():
    chance = random.Random(1)
    for number in range(_ROWS):
        yield (
            f"p{number}",
            f"c{chance.randrange(1000)}",
            chance.randrange(1000),
            chance.randrange(1, 100) / 100,
        )


def main() -> None:
    """The rows are never held here, since a child's peak memory starts from this process's."""
    with tempfile.TemporaryDirectory() as name:
        folder, query = Path(name), "query(seen(p0, Where, Count)).\n"
        with (folder / "seen.csv").open("w") as table, (folder / "GKP.gkp").open("w") as facts:
            table.write("who,place,count,p\n")
            for who, place, count, confidence in _rows():
                table.write(f"{who},{place},{count},{confidence}\n")
                facts.write(f"{confidence}::seen({who}, {place}, {count}).\n")
            facts.write(query)
        with closing(sqlite3.connect(folder / "seen.db")) as database, database:
            database.execute("CREATE TABLE seen (who, place, count, p)")
            database.executemany("INSERT INTO seen VALUES (?, ?, ?, ?)", _rows())
        for kind, file in (("CSV", "seen.csv"), ("SQLite", "seen.db")):
            (folder / f"{kind}.gkp").write_text(f':- include("{file}", [confidence(p)]).\n{query}')
        gkp = Path(sys.executable).with_name("gkp")
        commands = {
            kind: ([gkp, "run", folder / f"{kind}.gkp", "--json"], 300) for kind in ("GKP", "CSV", "SQLite")
        }
        print("| A million facts from | Time | Memory |\n|---|---|---|")
        for kind, run in compare(commands, 3).items():
            if abs(first_answers(run.output)[0]["confidence"] - next(_rows())[3]) > 1e-9:
                sys.exit(f"{kind}: wrong answer")
            print(f"| {kind} | {run.seconds:.1f} s | {run.megabytes:.0f} MB |")


if __name__ == "__main__":
    main()
