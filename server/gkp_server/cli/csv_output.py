"""`gkp run --csv`: one row for each answer."""

from __future__ import annotations

import csv
import io
import sys
from collections.abc import Sequence
from typing import Any

from gkp_reasoner.report import Answer, Flag, Report
from gkp_server.cli.terminal import print_error, print_lines
from gkp_server.presentation.causes import causes_in
from gkp_server.presentation.records import FIGURES, PRIOR, figures, plain_value

_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def print_csv(reports: Sequence[Report], envelope: bool, stake: float | None) -> None:
    variables = {name: None for report in reports for answer in report.answers for name in answer.bindings}
    header = ["query", *variables, *FIGURES]
    if envelope:
        header += (
            ["envelope_low", "envelope_high"] if stake is None else ["envelope_low", "envelope_high", "stake"]
        )
    # The prior comes last, so that the other columns stay where they are.
    priors = [PRIOR] if any(report.evidence for report in reports) else []
    text = io.StringIO()
    # With a carriage return in its line end, the writer also quotes the cells that hold one.
    writer = csv.writer(_WithLineFeeds(text))
    writer.writerow(map(_cell, [*header, *priors]))
    for report in reports:
        for answer in report.answers:
            bindings = (_binding(answer.bindings.get(name)) for name in variables)
            found = figures(answer, report)
            row = [report.query, *bindings, *map(found.get, FIGURES), *_envelope(answer, stake)]
            writer.writerow(map(_cell, [*row[: len(header)], *map(found.get, priors)]))
        for cause in causes_in(report, ()) if Flag.IMPOSSIBLE_EVIDENCE not in report.flags else ():
            print_error(f"gkp: warning: The answers to {report.query} may be incomplete. {cause.sentence}")
    if sys.stdout.isatty():
        print_lines(text.getvalue().split("\n")[:-1])
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(text.getvalue().encode(errors="backslashreplace"))


class _WithLineFeeds:
    def __init__(self, text: io.StringIO) -> None:
        self._text = text

    def write(self, row: str) -> None:
        self._text.write(row.removesuffix("\r\n") + "\n")


def _binding(spelling: str | None) -> Any:
    value = None if spelling is None else plain_value(spelling)
    return spelling if isinstance(value, list) else value


def _envelope(answer: Answer, stake: float | None) -> list[Any]:
    return [*(answer.envelope or (None, None)), None if stake is None else answer.stake(stake)]


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    is_formula = isinstance(value, str) and (
        value.lstrip().startswith(_FORMULA_STARTS) or value[:1] in ("\t", "\r")
    )
    return f"'{value}" if is_formula else value
