"""A query's outcome as Markdown, with its envelopes.

Envelopes cost several times what the answers do, so they are computed only when someone looks.
"""

from __future__ import annotations

import asyncio
import math
from contextlib import suppress
from dataclasses import replace
from weakref import WeakKeyDictionary

from gkp_reasoner.report import Answer, Report
from gkp_server.live.outcome import Outcome
from gkp_server.live.views import outcome_markdown
from gkp_server.lsp.server import Server
from gkp_server.presentation.report_markdown import Style, wants_envelope
from gkp_server.worker.jobs import ask_with_envelopes
from gkp_server.worker.process import Outdated, WorkerFailure
from gkp_server.workspace.source import Place


class _Envelopes:
    def __init__(self, server: Server, query: Place, outcome: Outcome, report: Report) -> None:
        self.plain = self.enveloped = report
        self.interrupted = False
        seconds = outcome.seconds or server.preferences(query.source).seconds
        self.task = server.spawn(self._compute(server, query, seconds))

    async def _compute(self, server: Server, query: Place, seconds: float) -> None:
        root = server.files.root(query.source)
        try:
            with suppress(WorkerFailure):
                again = await server.run(root, ask_with_envelopes, query.query, seconds, seconds=seconds)
                twins = {answer.literal: answer for answer in again.answers}
                answers = (_with_envelope(each, twins.get(each.literal)) for each in self.plain.answers)
                self.enveloped = replace(self.plain, answers=tuple(answers))
        except Outdated:
            self.interrupted = True


_known: WeakKeyDictionary[Outcome, _Envelopes] = WeakKeyDictionary()


async def describe(server: Server, query: Place, style: Style, patience: float | None) -> str:
    """Waits `patience` seconds for envelopes, which are there the next time if that was too short."""
    root, outcome = server.files.root(query.source), server.live.outcome(query)
    report = outcome.current
    if report is None or not any(wants_envelope(answer, style) for answer in report.answers):
        return outcome_markdown(outcome, root, style)
    envelopes = _known.get(outcome)
    if envelopes is None or envelopes.plain is not report or envelopes.interrupted:
        envelopes = _known[outcome] = _Envelopes(server, query, outcome, report)
        await asyncio.wait([envelopes.task], timeout=patience)
    elif patience is None:
        await asyncio.wait([envelopes.task])
    if server.live.outcome(query).current is not report:
        return outcome_markdown(outcome, root, style)
    text = outcome_markdown(outcome, root, style, envelopes.enveloped)
    if not envelopes.task.done() or envelopes.interrupted:
        return f"{text}\n\nThe envelope is still being computed."
    if any(wants_envelope(answer, style) and not answer.envelope for answer in envelopes.enveloped.answers):
        return f"{text}\n\nAn envelope could not be computed."
    return text


def _with_envelope(answer: Answer, twin: Answer | None) -> Answer:
    """The extra work may have run into a limit, and then the twin's envelope is of another value."""
    if twin and math.isclose(twin.confidence, answer.confidence, abs_tol=1e-9):
        return replace(answer, envelope=twin.envelope)
    return answer
