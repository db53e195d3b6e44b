"""Whether a run of gkp gave the right answers, all of them, and exactly where it must."""

from __future__ import annotations

import csv
import json
import re
import subprocess
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from benchmarks.peers import Answers
from benchmarks.processes import GKP
from benchmarks.suite import Work

_ROUNDING = 2e-6  # of six printed digits
_CHECKING_WORLDS = 5_000


class Found(NamedTuple):
    confidence: float
    accuracy: str  # "exact", "sampled" or "cut short"


def our_answers(table: Path) -> dict[str, Found]:
    """From the output of `gkp run --csv`."""
    template = cache(lambda query: re.sub(r"\b[A-Z]\w*", r"{\g<0>}", query.replace(" ", "")))

    @cache
    def found(confidence: str, exact: str, flags: str) -> Found:
        is_sampled = "SAMPLED" in flags and "INCOMPLETE" not in flags
        return Found(
            float(confidence or 0), "exact" if exact == "true" else "sampled" if is_sampled else "cut short"
        )

    with table.open(newline="") as rows:
        return {
            template(row["query"]).format_map(row): found(row["confidence"], row["exact"], row["flags"])
            for row in csv.DictReader(rows)
        }


def faults(work: Work, base: Path, ours: dict[str, Found], theirs: dict[str, Answers]) -> Iterator[str]:
    """A workload without a reference or a peer's answers is held to the threshold sampler."""
    if work.seconds:
        text = base.read_text()
        for literal, (confidence, _) in ours.items() or [("the query", Found(0, ""))]:
            stated = re.search(rf"([\d.]+)::{re.escape(literal)}", text)
            if not stated or confidence <= float(stated[1]) + _ROUNDING:
                yield f"{literal} is no more than its fact"
        return
    allowed = ("exact", "sampled") if work.tolerance else ("exact",)
    yield from (
        f"{literal} is {each.accuracy}" for literal, each in ours.items() if each.accuracy not in allowed
    )
    judges, rounding = (
        theirs | ({"the reference": work.reference(base.read_text())} if work.reference else {}),
        _ROUNDING,
    )
    if not judges and not set(work.peers) - {"GK"}:
        judges, rounding = {"the sampler": _sampled(base)}, 2.5 / _CHECKING_WORLDS**0.5
    for judge, wanted in judges.items():
        for literal in wanted.keys() | ours.keys():
            # An instance that no world has may be listed or not.
            (confidence, accuracy), value = ours.get(literal, (0.0, "")), wanted.get(literal, 0.0)
            tolerance = work.tolerance if accuracy == "sampled" else rounding
            if not confidence if value is None else abs(confidence - value) > tolerance:
                yield f"{literal} is {confidence}, but {'true' if value is None else value} for {judge}"


def _sampled(base: Path) -> Answers:
    output = subprocess.check_output([*GKP, "sample", base, "--json", "--worlds", str(_CHECKING_WORLDS)])
    answers = (each for query in json.loads(output)["queries"] for each in query["answers"])
    return {each["literal"].replace(" ", ""): each["confidence"] for each in answers}
