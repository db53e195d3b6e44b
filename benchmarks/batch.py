"""Whole runs of `gkp run` beside its peers, with every answer checked: `python -m benchmarks.batch`.

A cell has the processor time and the peak memory, and for a peer its time over gkp's.
"""

from __future__ import annotations

import argparse
import re
import statistics
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from benchmarks import networks, suite
from benchmarks.checking import Found, faults, our_answers
from benchmarks.peers import Peer, peers
from benchmarks.processes import GKP, Run, compare, run_once
from benchmarks.suite import Work

_OUR_PATIENCE = 300
_PEER_PATIENCE = 30


class Row(NamedTuple):
    work: Work
    ours: Run
    theirs: dict[str, Run]
    found: dict[str, Found]  # only if there is one answer
    remark: str
    fault: str | None


def measure(work: Work, present: dict[str, Peer], rounds: int, folder: Path) -> Row:
    base = folder / "base.gkp"
    base.write_text(work.text())
    command = [
        *GKP,
        "run",
        base,
        "--max-answers",
        "0",
        *(["--seconds", str(work.seconds)] if work.seconds else []),
    ]
    others = {
        name: (present[name].command(work, base), _PEER_PATIENCE) for name in work.peers if name in present
    }
    runs = compare({"gkp": (command, _OUR_PATIENCE), **others}, rounds, folder)
    ours = runs.pop("gkp")
    # The text is timed, as people read it, and the table is checked, as it has every digit.
    table = ours if ours.failure else run_once([*command, "--csv"], _OUR_PATIENCE, ours.output)
    if table.failure:
        return Row(work, table, runs, {}, "", table.failure)
    found = our_answers(table.output)
    theirs = {
        name: read(run.output.read_text())
        for name, run in runs.items()
        if not run.failure and (read := present[name].answers)
    }
    for name in [name for name, answers in theirs.items() if not answers]:  # ProbLog exits with 0 even so
        runs[name] = runs[name]._replace(failure="no answer")
        del theirs[name]
    remark = ", ".join(
        f"{count:,} {kind}" for kind, count in Counter(each.accuracy for each in found.values()).items()
    )
    if len(found) == 1:
        remark = "{:.6g} {}".format(*next(iter(found.values())))
    if not theirs and not work.reference and set(work.peers) - {"GK"}:
        remark += ", not checked"
    fault = next(faults(work, base, found, theirs), None)
    return Row(work, ours, runs, found if len(found) == 1 else {}, remark, fault)


def cell(row: Row, peer: str) -> str:
    if (run := row.theirs.get(peer)) is None or run.failure:
        return run.failure if run else ""
    text = f"{run.seconds:.2f} s ({run.seconds / row.ours.seconds:.2f}×), {run.megabytes:.0f} MB"
    if peer == "GK":  # its values differ from ours, because of its limits
        value = re.search(r'"confidence":\s*([\d.e-]+)', run.output.read_text())
        text += f": {value[1] if value else 'no answer'}"
    return text


def print_table(
    title: str, works: list[Work], present: dict[str, Peer], rounds: int, folder: Path
) -> list[str]:
    """Gives the faults."""
    columns = list(dict.fromkeys(name for work in works for name in work.peers if name in present))
    print(f"\n| {' | '.join([title, 'Answers', 'gkp', *columns])} |\n{'|---' * (3 + len(columns))}|")
    rows = []
    for work in works:
        rows.append(row := measure(work, present, rounds, folder))
        limit = f", within {work.seconds:g} s" if work.seconds else ""
        cells = [f"`{work}`{limit}", "WRONG" if row.fault else row.remark, str(row.ours)]
        print(f"| {' | '.join([*cells, *(cell(row, name) for name in columns)])} |", flush=True)
    if title == "certain":
        print_ratios(rows)
    wrong = [f"{row.work}: {row.fault}" for row in rows if row.fault]
    bounds = [each.confidence for row in rows if row.work.seconds for each in row.found.values()]
    return wrong + ([] if bounds == sorted(bounds) else [f"{title}: a lower bound fell with more time"])


def print_ratios(rows: list[Row]) -> None:
    pairs = [(row.ours, [run for run in row.theirs.values() if not run.failure]) for row in rows]
    if all(theirs and not ours.failure for ours, theirs in pairs):
        fastest = [(ours, min(theirs)) for ours, theirs in pairs]
        times = [ours.seconds / peer.seconds for ours, peer in fastest]
        memory = max(ours.megabytes / peer.megabytes for ours, peer in fastest)
        print(
            f"\ngkp over the faster peer: {statistics.geometric_mean(times):.2f} times the time in the"
            f" geometric mean, at most {max(times):.2f} times the time, and {memory:.2f} times the memory."
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these tables or workloads, as in: certain kg grid:6")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--gk", type=Path, help="a GK binary to run as a peer")
    parser.add_argument("--without", action="append", default=[], metavar="PEER", help="may be repeated")
    parser.add_argument("--networks", nargs="+", type=Path, metavar="FILE", help="instead of generated ones")
    arguments = parser.parse_args()
    known = peers(arguments.gk)
    present = {
        name: peer for name, peer in known.items() if peer.is_installed and name not in arguments.without
    }
    if missing := [name for name in known if name not in present]:
        print(f"Skipped: {', '.join(missing)}.")
    with tempfile.TemporaryDirectory() as name:
        folder, wrong, wanted = Path(name), [], set(arguments.names)
        files = (arguments.networks or networks.write_generated(folder)) if "pyAgrum" in present else []
        names = {
            (title, work): {title, work.name, f"{work.name}:{work.size}"}
            for title, works in suite.tables(files).items()
            for work in works
        }
        if unknown := wanted.difference(*names.values()):
            choices = dict.fromkeys(each for title, work in names for each in (title, work.name))
            parser.error(f"there is no {min(unknown)} among {', '.join(choices)}")
        chosen = [key for key, own in names.items() if wanted & own or not wanted]
        for table in dict.fromkeys(title for title, _ in chosen):
            works = [work for title, work in chosen if title == table]
            wrong += print_table(table, works, present, arguments.rounds, folder)
    sys.exit("\n".join(wrong) or None)


if __name__ == "__main__":
    main()
