"""Processor time and peak memory of whole processes. Needs Linux or macOS."""

from __future__ import annotations

import os
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from multiprocessing import get_context
from pathlib import Path
from threading import Timer
from typing import NamedTuple, TypeAlias

Command: TypeAlias = Sequence[str | Path]

GKP = (sys.executable, "-m", "gkp_server")
_MAXRSS_PER_MEGABYTE = 1 << (20 if sys.platform == "darwin" else 10)
_MOST_BYTES = 16 << 30  # GK reserves far more than it touches
_SUCCESS = (0, 10, 30)  # the last two are a solver's


class Run(NamedTuple):
    seconds: float  # of processor time, that of its own children included
    megabytes: float
    output: Path
    failure: str  # empty if it finished

    def __str__(self) -> str:
        return self.failure or f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def run_once(command: Command, patience: float, output: Path) -> Run:
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
    with output.open("wb") as stream:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=stream, stderr=subprocess.DEVNULL)
    timer = Timer(patience, process.kill)
    timer.start()
    _, status, usage = os.wait4(process.pid, 0)
    timer.cancel()
    process.returncode = os.waitstatus_to_exitcode(status)
    failure = "" if process.returncode in _SUCCESS else "failed"
    if time.perf_counter() - start >= patience:
        failure = f"over {patience:g} s"
    return Run(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / _MAXRSS_PER_MEGABYTE, output, failure)


def compare(commands: dict[str, tuple[Command, float]], rounds: int, folder: Path) -> dict[str, Run]:
    """The median time and highest memory of each command, given with its patience in seconds.

    The commands take turns, so that a change in the machine's load falls on all alike.
    """
    runs: dict[str, list[Run]] = {name: [] for name in commands}
    # A child's peak memory starts at its parent's, so a fresh, small process launches each.
    with get_context("spawn").Pool(1, maxtasksperchild=1) as launcher:
        for _ in range(rounds):
            for name, (command, patience) in commands.items():
                if not any(run.failure for run in runs[name]):
                    runs[name].append(launcher.apply(run_once, (command, patience, folder / f"{name}.out")))
    return {
        name: own[-1]._replace(
            seconds=statistics.median(run.seconds for run in own), megabytes=max(run.megabytes for run in own)
        )
        for name, own in runs.items()
    }
