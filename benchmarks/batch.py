"""Whole runs of `gkp run`, beside ProbLog and GK: `python -m benchmarks.batch`. Every answer is checked."""

from __future__ import annotations

import argparse
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks import workload
from benchmarks.processes import Run, compare

_BIN = Path(sys.executable).parent
_OUR_PATIENCE = 300
_PEER_PATIENCE = 30
_SAMPLING_TOLERANCE = 0.003
_CHECKING_WORLDS = 5_000


class Work(NamedTuple):
    name: str
    size: int
    value: float | None = None  # of its one query; otherwise the reference sampler judges
    tolerance: float = 1e-6
    peers: tuple[str, ...] = ("ProbLog", "GK")

    def __str__(self) -> str:
        return f"{self.name} {self.size}"


WORK = [
    Work("birds", 100_000, 1.0, peers=("GK",)),
    Work("birds", 1_000_000, 1.0, peers=()),
    Work("triage", 1000, peers=("GK",)),
    Work("triage", 10_000, peers=()),
    Work("grid", 6, 0.607912),
    Work("smokers", 10, 0.521497),
    Work("chain", 7, 0.999891),
    Work("grid", 10, 0.583810),
    Work("chain", 9, 0.99999, _SAMPLING_TOLERANCE),
    Work("smokers", 30, 0.5216, _SAMPLING_TOLERANCE),
]


def gkp(*arguments: str | Path) -> str:
    return subprocess.run([_BIN / "gkp", *arguments], capture_output=True, text=True, check=True).stdout


def first_answers(output: str) -> list[dict[str, Any]]:
    return [query["answers"][0] for query in json.loads(output)["queries"]]


def check(work: Work, path: Path, answers: list[dict[str, Any]]) -> None:
    if work.value is None:
        sampled = first_answers(gkp("sample", path, "--json", "--worlds", str(_CHECKING_WORLDS)))
        wanted, tolerance = [answer["confidence"] for answer in sampled], 2.5 / _CHECKING_WORLDS**0.5
    else:
        wanted, tolerance = [work.value], work.tolerance
    for answer, value in zip(answers, wanted, strict=True):
        too_rough = answer["calculation"] == "sampled" and work.tolerance < _SAMPLING_TOLERANCE
        if (
            abs(answer["confidence"] - value) > tolerance
            or too_rough
            or answer["coverage_status"] != "complete"
        ):
            sys.exit(f"{work}: expected {value}, but got {answer}")


def as_json_for_gk(path: Path) -> Path:
    """GK takes one query, and reads JSON much faster than GKP."""
    statements, query, _ = re.split(r"(?m)^(query\(.*)$", path.read_text(), maxsplit=1)
    one = path.with_name("one.gkp")
    one.write_text(statements + query)
    converted = path.with_suffix(".js")
    converted.write_text(gkp("convert", "--to", "json", one))
    return converted


def peer_cell(run: Run | None, pattern: str, ours: Run) -> str:
    if run is None:
        return ""
    if run.output is None:
        return f"over {_PEER_PATIENCE} s"
    found = re.search(pattern, run.output)
    value = f"{float(found[1]):.6g}" if found else "no answer"
    return f"{run.seconds:.2f} s ({run.seconds / ours.seconds:.1f}×), {run.megabytes:.0f} MB: {value}"


def measure(work: Work, folder: Path, gk: Path | None, rounds: int) -> Run:
    path = folder / "base.gkp"
    path.write_text("\n".join(getattr(workload, work.name)(work.size)) + "\n")
    commands = {"gkp": ([_BIN / "gkp", "run", path, "--json"], _OUR_PATIENCE)}
    if "ProbLog" in work.peers:
        commands["ProbLog"] = [_BIN / "problog", path, "-k", "sdd"], _PEER_PATIENCE
    if gk and "GK" in work.peers:
        commands["GK"] = [gk, as_json_for_gk(path), "-mbsize", "1000"], _PEER_PATIENCE
    runs = compare(commands, rounds)
    ours = runs["gkp"]
    answers = first_answers(ours.output or sys.exit(f"{work}: no answer in {_OUR_PATIENCE} s"))
    check(work, path, answers)
    kind = "sampled" if answers[0]["calculation"] == "sampled" else "exact"
    cells = [
        f"`{work}`",
        f"{ours.seconds:.2f} s, {ours.megabytes:.0f} MB: {answers[0]['confidence']:.6g} {kind}",
        peer_cell(runs.get("ProbLog"), r":\s+([\d.e-]+)", ours),
        peer_cell(runs.get("GK"), r'"confidence":\s*([\d.e-]+)', ours),
    ]
    print(f"| {' | '.join(cells)} |", flush=True)
    return ours


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gk", type=Path, help="a GK binary to run as a peer")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("names", nargs="*", help="only these workloads")
    arguments = parser.parse_args()
    print("| Work | gkp | ProbLog | GK |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        runs = {
            (work.name, work.size): measure(work, Path(folder), arguments.gk, arguments.rounds)
            for work in WORK
            if work.name in (arguments.names or [work.name])
        }
    print()
    for (name, size), small in runs.items():
        if large := runs.get((name, 10 * size)):
            time, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
            print(f"{name} at ten times the size: {time:.1f} times the time, {memory:.1f} times the memory")


if __name__ == "__main__":
    main()
