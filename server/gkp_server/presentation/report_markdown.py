"""Reports as Markdown, for hovers and pages."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gkp_grammar.statements import StatementId
from gkp_reasoner.report import Answer, Caveat, Components, ConflictSource, Report
from gkp_server.presentation import numbers, wording
from gkp_server.presentation.bars import GLYPHS, svg_bar, text_bar
from gkp_server.presentation.changes import previous_values
from gkp_server.presentation.markdown import code, escape, link
from gkp_server.workspace.root import Root

MOST_ANSWERS = 8
_MOST_SOURCES = 4
_MOST_LINKS = 4


class Style(NamedTuple):
    digits: int = 2
    svg_bars: bool = False
    stake: float | None = None


def report_markdown(report: Report, root: Root, style: Style, previous: Report | None = None) -> str:
    """A hover is a dozen lines high, so an answer takes two, and a note that several share comes once."""
    shown = wording.strongest(report.answers, MOST_ANSWERS)
    was = previous_values(report, previous, shown, style.digits)
    owners: dict[str, dict[str, None]] = {}
    for answer in shown:
        for note in _notes(answer, root, style, report.provisional):
            owners.setdefault(note, {})[answer.literal] = None
    blocks = [] if shown else [f"**{wording.summary(report).capitalize()}** for {_name(report.query)}."]
    for answer in shown:
        blocks.append(_value(answer, style, was.get(answer.literal)))
        blocks.append(_bullets(note for note, whose in owners.items() if list(whose) == [answer.literal]))
    shared = [
        note if len(whose) == len(shown) else f"{', '.join(map(_name, whose))}: {note}"
        for note, whose in owners.items()
        if len(whose) > 1
    ]
    shared += (_caveat(caveat, root) for caveat in report.caveats)
    if len(shown) < len(report.answers):
        shared.insert(0, f"These are the {len(shown)} strongest of {len(report.answers):,} answers.")
    blocks += ["---" if shown and shared else "", _bullets(shared)]
    return "\n\n".join(filter(None, blocks))


def wants_envelope(answer: Answer, style: Style) -> bool:
    """Without a conflict it is only the confidence again, which a stake can still be compared with."""
    return bool(answer.conflict_sources) or (style.stake is not None and wording.has_value(answer))


def _name(literal: str) -> str:
    return code(wording.shortened(literal))


def _value(answer: Answer, style: Style, was: str | None) -> str:
    heading = f"{_name(answer.literal)}: **{wording.verdict(answer)}**"
    if not wording.has_value(answer):
        return heading
    heading += f", confidence **{escape(numbers.confidence(answer, style.digits))}**"
    change = f" (was {escape(was)})" if was else ""
    return f"{heading}{change}  \n{_bar(answer.components, style)}\u2002{_legend(answer, style)}"


def _bar(components: Components, style: Style) -> str:
    if not style.svg_bars:
        return code(text_bar(components))
    image = b64encode(svg_bar(components).encode()).decode()
    return f"![{text_bar(components)}](data:image/svg+xml;base64,{image})"


def _legend(answer: Answer, style: Style) -> str:
    values = numbers.components(answer.components, style.digits, numbers.is_counted(answer))
    keys = "■▨▩□" if style.svg_bars else GLYPHS
    parts = zip(keys, wording.COMPONENT_NAMES, values, strict=True)
    return "\u2002".join(f"{key}\u00a0{name} {escape(value)}" for key, name, value in parts)


def _notes(answer: Answer, root: Root, style: Style, provisional: bool) -> Iterator[str]:
    yield from (_conflict(source, root, style) for source in answer.conflict_sources[:_MOST_SOURCES])
    if (more := len(answer.conflict_sources) - _MOST_SOURCES) > 0:
        yield f"Conflict at {wording.counted(more, 'more atom')}."
    if answer.envelope and wants_envelope(answer, style):
        yield escape(wording.envelope(answer, style.digits, style.stake))
    yield wording.PROVISIONAL if provisional else escape(wording.calculation(answer, style.digits))
    if directed := wording.directed(answer, style.digits):
        yield escape(directed)
    yield from (_caveat(caveat, root) for caveat in answer.caveats)


def _conflict(source: ConflictSource, root: Root, style: Style) -> str:
    sides = wording.sides(_links(source.statements_for, root), _links(source.statements_against, root))
    amount = escape(numbers.component(source.conflict, style.digits))
    return f"Conflict of {amount} at {_name(source.atom)}{sides}."


def _caveat(caveat: Caveat, root: Root) -> str:
    sentences = escape(wording.caveat(caveat))
    if not wording.lowers_trust(caveat):
        return sentences
    links = _links(caveat.statements, root)
    return f"⚠ {sentences}{f' See {links}.' if links else ''} ({code(caveat.flag)})"


def _links(statements: tuple[StatementId, ...], root: Root) -> str:
    places = root.places(statements)
    more = len(places) - _MOST_LINKS
    return ", ".join(map(link, places[:_MOST_LINKS])) + (f" and {more:,} more" if more > 0 else "")


def _bullets(items: Iterable[str]) -> str:
    return "\n".join(f"- {item}" for item in dict.fromkeys(items))
