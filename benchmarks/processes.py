"""Time and peak memory of whole processes. Needs Linux or macOS."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from multiprocessing import get_context
from pathlib import Path
from threading import Timer
from typing import NamedTuple

_MAXRSS_PER_MEGABYTE = 1 << (20 if sys.platform == "darwin" else 10)


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str | None  # None if it was stopped


def run_once(command: Sequence[str | Path], patience: float) -> Run:
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        timer = Timer(patience, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = None if seconds >= patience else output.read().decode(errors="replace")
    return Run(seconds, usage.ru_maxrss / _MAXRSS_PER_MEGABYTE, text)


def compare(commands: dict[str, tuple[Sequence[str | Path], float]], rounds: int) -> dict[str, Run]:
    """The median time and highest memory of each command, given with its patience in seconds.

    The commands take turns, so that a change in the machine's load falls on all alike.
    """
    runs: dict[str, list[Run]] = {name: [] for name in commands}
    # A child's peak memory starts at its parent's, so a fresh, small process launches each.
    with get_context("spawn").Pool(1, maxtasksperchild=1) as launcher:
        for _ in range(rounds):
            for name, (command, patience) in commands.items():
                if all(run.output is not None for run in runs[name]):
                    runs[name].append(launcher.apply(run_once, (command, patience)))
    return {
        name: Run(
            statistics.median(run.seconds for run in own), max(run.megabytes for run in own), own[-1].output
        )
        for name, own in runs.items()
    }
