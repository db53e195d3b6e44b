"""From the reasoner's flags to findings: one on each query, and one on each statement that causes them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import NamedTuple, TypeAlias

from gkp_grammar.statements import Rule, StatementId
from gkp_reasoner.report import Answer, Caveat, Flag, Report
from gkp_server.lints.analysis.inventory import is_plain_fact
from gkp_server.lints.catalogue import lints
from gkp_server.lints.lint import MOST_RELATED, Finding, FlagLint, Related
from gkp_server.lints.phrases import quoted
from gkp_server.lints.steps import Steps
from gkp_server.presentation.wording import counted
from gkp_server.workspace.root import Root
from gkp_server.workspace.source import Place

_CYCLES = frozenset({Flag.CONTESTED_CYCLE, Flag.EXCEPTION_CYCLE})
# Too much work is the fault of no one fact.
_WORK = frozenset({Flag.SAMPLED, Flag.SEARCH_INCOMPLETE})

IsAllowed: TypeAlias = Callable[[str, Place], bool]


class Answered(NamedTuple):
    root: Root
    query: Place
    report: Report


class _Flagged:
    """What one lint has to say on one query."""

    def __init__(self, message: str) -> None:
        self.message = message
        self.answers: set[str] = set()
        self.causes: dict[StatementId, tuple[Place, str]] = {}


def flag_findings(answered: Iterable[Answered], is_allowed: IsAllowed) -> Steps[list[Finding]]:
    findings = []
    on_causes: dict[tuple[str, StatementId], Finding] = {}
    for each in answered:
        for name, flagged in (yield from _flagged(each, is_allowed)).items():
            causes = list(flagged.causes.values())[:MOST_RELATED]
            more = len(flagged.answers) - 1
            message = flagged.message + (
                f" Likewise for {counted(more, 'other answer')}." if more > 0 else ""
            )
            related = tuple(Related(place, "This statement is part of the cause") for place, _ in causes)
            findings.append(
                Finding(each.query, message, related, causes=frozenset(flagged.causes), lint=name)
            )
            affected = Related(each.query, f"The query {quoted(each.report.query)} is affected")
            for place, words in causes:
                found = on_causes.get((name, place.id), Finding(place, words, lint=name))
                on_causes[name, place.id] = found._replace(related=(*found.related, affected)[:MOST_RELATED])
    return [*findings, *on_causes.values()]


def _flagged(answered: Answered, is_allowed: IsAllowed) -> Steps[dict[str, _Flagged]]:
    root, query, report = answered
    by_lint: dict[str, _Flagged] = {}
    places: dict[tuple[StatementId, ...], list[Place]] = {}
    for caveat, answer in _caveats(report):
        yield
        lint = _lint_by_flag().get(caveat.flag)
        if lint is None:
            continue
        if caveat.statements not in places:
            places[caveat.statements] = root.places(caveat.statements)
        causes = places[caveat.statements]
        # An author who has allowed a cause need not allow every query that meets it.
        if any(is_allowed(lint.name, place) for place in (query, *causes)):
            continue
        if lint.name not in by_lint:
            by_lint[lint.name] = _Flagged(lint.message(caveat, answer))
        flagged = by_lint[lint.name]
        flagged.answers.update([answer.literal] if answer else ())
        new = [each for each in causes if each.id not in flagged.causes and _is_to_blame(each, caveat.flag)]
        message = lint.message(caveat, answer) if new else ""
        flagged.causes.update((place.id, (place, message)) for place in new)
    return by_lint


def _caveats(report: Report) -> Iterator[tuple[Caveat, Answer | None]]:
    yield from ((caveat, None) for caveat in report.caveats)
    for answer in sorted(report.answers, key=lambda answer: answer.literal):
        # The fallback for a cycle runs that cycle's rules backwards too, which is no second cause.
        cyclic = {
            statement for each in answer.caveats if each.flag in _CYCLES for statement in each.statements
        }
        for caveat in answer.caveats:
            if (
                caveat.flag is not Flag.CONTRAPOSITION
                or not cyclic
                or not cyclic.issuperset(caveat.statements)
            ):
                yield caveat, answer


def _is_to_blame(place: Place, flag: Flag) -> bool:
    meaning = place.statement and place.statement.meaning
    return isinstance(meaning, Rule) and not (flag in _WORK and is_plain_fact(meaning))


@cache
def _lint_by_flag() -> dict[Flag, FlagLint]:
    """PROOF_FALLBACK and SCRUTINY_INCOMPLETE have none: the warning of their cause tells of them."""
    return {lint.flag: lint for lint in lints().values() if isinstance(lint, FlagLint)}
