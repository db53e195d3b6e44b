"""The reports of a run, in the order of its queries."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress

from gkp_reasoner.budget import Interrupted
from gkp_reasoner.reasoner import Reasoner
from gkp_reasoner.report import Report
from gkp_server.cli.inputs import Asked
from gkp_server.cli.interruption import Interruption
from gkp_server.cli.progress import STATUS
from gkp_server.cli.terminal import print_error


def answered(
    reasoner: Reasoner, queries: Sequence[Asked], interruption: Interruption
) -> Iterator[tuple[Asked, Report]]:
    """After Ctrl-C, only those that are finished."""
    left_out = 0
    for number, asked in enumerate(queries, start=1):
        STATUS.message = f"Answering query {number:,} of {len(queries):,}" if queries[1:2] else "Answering"
        report = None
        if not interruption.is_asked():
            with suppress(Interrupted):
                report = reasoner.ask(
                    asked.query, poll=interruption.is_asked, with_the_rest=bool(asked.place)
                )
        report = report or reasoner.remembered(asked.query)
        if report and not (report.provisional and interruption.is_asked()):
            yield asked, report
        else:
            left_out += 1
    if left_out and sys.stderr.isatty():
        print_error(f"gkp: Interrupted, with {left_out:,} of {len(queries):,} queries unanswered.")
