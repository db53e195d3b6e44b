"""A million rows as CSV, as SQLite and as GKP: `python -m benchmarks.tables`. Every answer is checked."""

from __future__ import annotations

import random
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from benchmarks.checking import our_answers
from benchmarks.processes import GKP, compare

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
        kinds = "GKP", "CSV", "SQLite"
        commands = {kind: ([*GKP, "run", folder / f"{kind}.gkp", "--csv"], 300) for kind in kinds}
        who, place, count, confidence = next(_rows())
        print("| A million facts from | gkp |\n|---|---|")
        for kind, run in compare(commands, 3, folder).items():
            found = our_answers(run.output).get(f"seen({who},{place},{count})")
            if not found or abs(found.confidence - confidence) > 1e-9:
                sys.exit(f"{kind}: wrong answer")
            print(f"| {kind} | {run} |")


if __name__ == "__main__":
    main()
