"""A live query's outcome as a hint and as Markdown. An old or provisional result is marked as such."""

from __future__ import annotations

from gkp_reasoner.report import Answer, Flag, Report, Verdict
from gkp_server.live.outcome import Outcome, State
from gkp_server.presentation import numbers, wording
from gkp_server.presentation.changes import previous_values
from gkp_server.presentation.markdown import escape, printable
from gkp_server.presentation.priors import moved_from
from gkp_server.presentation.report_markdown import Style, report_markdown
from gkp_server.workspace.root import Root

_MOST_ANSWERS = 4
_WIDEST_NAME = 24
_STATES = {
    State.RUNNING: "Running…",
    State.WAITING: "Not run since the last change.",
    State.CANCELLED: "Cancelled.",
}


def outcome_markdown(outcome: Outcome, root: Root, style: Style, enveloped: Report | None = None) -> str:
    """`enveloped` is the outcome's report with its envelopes filled in."""
    notice = f"Failed: {outcome.failure}" if outcome.state is State.FAILED else _STATES.get(outcome.state)
    if outcome.old:
        notice = f"{notice} The result below is old."
    blocks = [f"**{escape(notice)}**"] if notice else []
    if outcome.report:
        previous = outcome.previous if outcome.current else None
        blocks.append(report_markdown(enveloped or outcome.report, root, style, previous))
    return "\n\n".join(blocks)


def hint(outcome: Outcome, digits: int) -> str | None:
    if outcome.report is None:
        return None if outcome.state is State.WAITING else outcome.summary(digits).partition(":")[0]
    return outcome.mark + _values(outcome.report, outcome.previous if outcome.current else None, digits)


def _values(report: Report, previous: Report | None, digits: int) -> str:
    if not report.answers:
        lost = previous and previous.answers
        return wording.summary(report) + (
            f" (was {wording.summary(previous, digits)})" if previous and lost else ""
        )
    was = previous_values(report, previous, report.answers, digits)
    # What an edit changed is shown even if it is not among the strongest.
    changed = wording.strongest(
        tuple(answer for answer in report.answers if answer.literal in was), _MOST_ANSWERS
    )
    others = tuple(answer for answer in report.answers if answer.literal not in was)
    shown = sorted(
        [*changed, *wording.strongest(others, _MOST_ANSWERS - len(changed))], key=lambda a: -a.confidence
    )
    parts = [
        _value(answer, digits, was.get(answer.literal), among_others=len(report.answers) > 1)
        for answer in shown
    ]
    if more := len(report.answers) - len(shown):
        unseen = sum(map(wording.meets_conflict, report.answers)) - sum(map(wording.meets_conflict, shown))
        parts.append(f"and {more:,} more" + (f" ({unseen:,} with conflict)" if unseen else ""))
    if wording.is_cut_off(report):
        parts.append("(cut off)")
    if any(
        caveat.flag in (Flag.BROKEN_INPUT, Flag.EVALUATION_ERROR) for caveat in wording.caveats_in(report)
    ):
        parts.append("(input has errors)")
    return "   ".join(parts)


def _value(answer: Answer, digits: int, was: str | None, *, among_others: bool) -> str:
    # The answers to `query(p(_))` have no bindings to tell them apart.
    name = ", ".join(answer.bindings.values()) or (answer.literal if among_others else "")
    name = wording.shortened(printable(name), _WIDEST_NAME)
    verdict, number = wording.verdict(answer), numbers.confidence(answer, digits)
    if not wording.has_value(answer):
        words = [name, verdict]
    elif not name:
        words = [verdict, number]
    else:
        words = [name, number, verdict if answer.verdict is Verdict.UNDECIDED else ""]
    if wording.meets_conflict(answer) and verdict != wording.IN_CONFLICT:
        words.append(f"({_conflict(answer, digits)})")
    if prior := moved_from(answer, digits):
        words.append(f"(prior {prior})")
    return " ".join(filter(None, [*words, was and f"(was {was})"]))


def _conflict(answer: Answer, digits: int) -> str:
    if not answer.components.conflict:
        return "rests on a conflict"
    _, _, conflict, _ = numbers.components(answer.components, digits, numbers.is_counted(answer))
    return f"conflict {conflict}"
