"""Explanations in Graphviz's DOT. Labels are quoted strings, never HTML."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from gkp_reasoner.explanations.data import Explanation, Graph, Status, Use
from gkp_server.presentation import numbers, wording
from gkp_server.presentation.bars import COLOURS, text_bar
from gkp_server.presentation.explanations import words
from gkp_server.presentation.markdown import printable
from gkp_server.workspace.root import Root

_FOR, _AGAINST, _CONFLICT, _DIMMED = COLOURS
_BAR_WIDTH = 20
_DIGITS = 3


def dot_lines(explanations: Iterable[Explanation], root: Root) -> Iterator[str]:
    yield "digraph explanation {"
    yield '  rankdir=BT; fontname="sans-serif"; labelloc=b;'
    yield '  node [shape=box, fontname="monospace", fontsize=11]; edge [fontname="sans-serif", fontsize=10];'
    for number, explanation in enumerate(explanations):
        yield f"  subgraph cluster_{number} {{"
        yield f'    label={_quoted(_heading(explanation))}; color="{_DIMMED}";'
        if explanation.graph:
            yield from (f"    {line};" for line in _graph(explanation.graph, f"n{number}_", root))
        else:
            yield f"    n{number} [label={_quoted([wording.shortened(explanation.report.query)])}];"
        yield "  }"
    yield "}"


def _heading(explanation: Explanation) -> list[str]:
    answer = explanation.answer
    if answer is None:
        return [wording.summary(explanation.report)]
    value = f" {numbers.confidence(answer, _DIGITS)}" if wording.has_value(answer) else ""
    note = words.graph_note(explanation, _DIGITS)
    return [
        f"{wording.shortened(answer.literal)}: {wording.verdict(answer)}{value}",
        *([note] if note else []),
    ]


def _graph(graph: Graph, prefix: str, root: Root) -> Iterator[str]:
    ids = [*(atom.id for atom in graph.atoms), *(each.id for each in graph.applications)]
    names = {name: f"{prefix}{at}" for at, name in enumerate(ids)}
    for atom in graph.atoms:
        label = [f"{wording.shortened(atom.literal, 80)}  {words.confidence(atom.value, _DIGITS)}"]
        if atom.value:
            label += [text_bar(atom.value.components, _BAR_WIDTH), words.components(atom.value, _DIGITS)]
        label += words.atom_notes(atom)
        if atom.hidden:
            label.append(f"{wording.counted(atom.hidden, 'application')} not shown")
        marked = f', color="{_CONFLICT}", penwidth=3' if atom.conflict_source else ""
        yield f"{names[atom.id]} [label={_quoted(label)}{marked}]"
    for each in graph.applications:
        name, place = names[each.id], None if each.statement is None else root.place(each.statement)
        label = [words.kind(each)]
        if place:
            label = [
                wording.shortened(words.statement(place), 80),
                f"{place.source.name}:{place.line}",
            ]
        label += words.application_notes(each, _DIGITS)
        colour, side = (_FOR, "for") if each.supports else (_AGAINST, "against")
        look = (
            f'color="{colour}"'
            if each.status is Status.ACTIVE
            else f'color="{_DIMMED}", fontcolor="{_DIMMED}"'
        )
        yield f"{name} [label={_quoted(label)}, style=rounded, {look}]"
        yield f'{name} -> {names[each.atom]} [label=" {side} {each.confidence:g}", {look}]'
        for use in each.premises:
            yield f"{names[use.atom]} -> {name} [label={_quoted([_polarity(use)])}]"
        attack = f'style=dashed, arrowhead=tee, color="{_AGAINST}"'
        for use in each.exceptions:
            yield f'{names[use.atom]} -> {name} [label=" unless{_polarity(use)}", {attack}]'
        yield from (
            f"{names[rival.application]} -> {name} [constraint=false, {attack}]" for rival in each.rivals
        )


def _polarity(use: Use) -> str:
    return " its negation" if use.negated else ""


def _quoted(lines: Iterable[str]) -> str:
    """Graphviz reads backslash escapes and HTML entities also inside quotes. Entities suit any terminal."""
    escaped = (
        printable(line).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines
    )
    return '"' + "\\n".join(escaped).encode("ascii", "xmlcharrefreplace").decode() + '"'
