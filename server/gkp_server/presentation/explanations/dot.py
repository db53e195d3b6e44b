"""Explanations in Graphviz's DOT. Labels are quoted strings, never HTML."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from gkp_reasoner.explanations.data import Explanation, Graph
from gkp_server.presentation import wording
from gkp_server.presentation.explanations.diagram import DIMMED, arrows, boxes, heading
from gkp_server.presentation.markdown import printable
from gkp_server.workspace.root import Root


def dot_lines(explanations: Iterable[Explanation], root: Root) -> Iterator[str]:
    yield "digraph explanation {"
    yield '  rankdir=BT; fontname="sans-serif"; labelloc=b;'
    yield '  node [shape=box, fontname="monospace", fontsize=11]; edge [fontname="sans-serif", fontsize=10];'
    for number, explanation in enumerate(explanations):
        yield f"  subgraph cluster_{number} {{"
        yield f'    label={_quoted(heading(explanation))}; color="{DIMMED}";'
        if explanation.graph:
            yield from (f"    {line};" for line in _graph(explanation.graph, f"n{number}_", root))
        else:
            yield f"    n{number} [label={_quoted([wording.shortened(explanation.report.query)])}];"
        yield "  }"
    yield "}"


def _graph(graph: Graph, prefix: str, root: Root) -> Iterator[str]:
    names: dict[str, str] = {}
    for box in boxes(graph, root):
        names[box.id] = f"{prefix}{len(names)}"
        shape = ", style=rounded" if box.is_application else ", penwidth=3" if box.colour else ""
        yield f"{names[box.id]} [label={_quoted(box.lines)}{shape}{_coloured(box.colour)}]"
    for arrow in arrows(graph):
        look = ", style=dashed, arrowhead=tee" if arrow.attacks else ""
        look += ", constraint=false" if arrow.sideways else ""
        label = _quoted([f" {arrow.label}".rstrip()])
        yield f"{names[arrow.start]} -> {names[arrow.end]} [label={label}{look}{_coloured(arrow.colour)}]"


def _coloured(colour: str | None) -> str:
    text = f', fontcolor="{DIMMED}"' if colour == DIMMED else ""
    return f', color="{colour}"{text}' if colour else ""


def _quoted(lines: Iterable[str]) -> str:
    """Graphviz reads backslash escapes and HTML entities also inside quotes. Entities suit any terminal."""
    escaped = (
        printable(line).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines
    )
    return '"' + "\\n".join(escaped).encode("ascii", "xmlcharrefreplace").decode() + '"'
