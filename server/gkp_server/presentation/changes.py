"""What an edit changed: the earlier value of each answer that now reads differently."""

from __future__ import annotations

from collections.abc import Iterable

from gkp_reasoner.report import Answer, Report
from gkp_server.presentation import numbers, wording


def previous_values(
    report: Report, previous: Report | None, answers: Iterable[Answer], digits: int
) -> dict[str, str]:
    """By literal, for those of the report's `answers` that changed."""
    if previous is None or previous is report:
        return {}
    before = {answer.literal: answer for answer in previous.answers}
    changed = {answer.literal: _change(answer, before.get(answer.literal), digits) for answer in answers}
    return {literal: was for literal, was in changed.items() if was}


def _change(answer: Answer, earlier: Answer | None, digits: int) -> str | None:
    if earlier is None:
        return "no answer"
    if not wording.has_value(earlier):
        return None
    if (was := numbers.confidence(earlier, digits)) != numbers.confidence(answer, digits):
        return was
    # Zero from ignorance may have become zero from conflict.
    return wording.verdict(earlier) if wording.verdict(earlier) != wording.verdict(answer) else None
