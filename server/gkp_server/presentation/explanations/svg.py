"""An explanation's graph as SVG, for a notebook, where there is neither Graphviz nor a script to lay it out.

Each box stands one row below the first that needs it, in the order in which they are needed.
"""

from __future__ import annotations

from collections.abc import Iterator
from html import escape
from textwrap import wrap
from typing import NamedTuple
from unicodedata import east_asian_width

from gkp_reasoner.explanations.data import Graph
from gkp_server.presentation.explanations.diagram import DIMMED, Arrow, Box, arrows, boxes
from gkp_server.presentation.markdown import printable
from gkp_server.workspace.root import Root

_COLUMNS = 38
_LETTER, _LINE, _PADDING = 7.3, 15, 8
_GAP, _ROW_GAP = 18, 40


class _Frame(NamedTuple):
    x: float
    y: float
    width: float
    height: float


def graph_svg(graph: Graph, root: Root) -> str:
    wrapped = {box.id: box._replace(lines=_wrapped(box.lines)) for box in boxes(graph, root)}
    links = list(arrows(graph))
    frames = _lay_out(wrapped, links)
    width = max(frame.x + frame.width for frame in frames.values()) + 2
    height = max(frame.y + frame.height for frame in frames.values()) + 2
    parts = [part for link in links for part in _arrow(link, frames[link.start], frames[link.end])]
    parts += [part for key, box in wrapped.items() for part in _box(box, frames[key])]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{width:.0f}" height="{height:.0f}" '
        f'style="max-width:none" font-family="monospace" font-size="12" fill="currentColor">'
        f"{''.join(parts)}</svg>"
    )


def _wrapped(lines: list[str]) -> list[str]:
    return [part for line in lines for part in wrap(printable(line), _COLUMNS)]


def _lay_out(drawn: dict[str, Box], links: list[Arrow]) -> dict[str, _Frame]:
    below: dict[str, list[str]] = {key: [] for key in drawn}
    for link in links:
        if not link.sideways:
            below[link.end].append(link.start)
    frames: dict[str, _Frame] = {}
    top = 2.0
    row = {next(iter(drawn)): 0.0}  # each with the middle of the box that needs it
    while row:
        left, following = 2.0, dict[str, float]()
        for key, middle in row.items():
            lines = drawn[key].lines
            width = 2 * _PADDING + _LETTER * max(map(_columns, lines), default=0)
            left = max(left, middle - width / 2)
            frames[key] = _Frame(left, top, width, _PADDING + _LINE * len(lines))
            for each in below[key]:
                following.setdefault(each, left + width / 2)
            left += width + _GAP
        top += max(frames[key].height for key in row) + _ROW_GAP
        row = {key: middle for key, middle in following.items() if key not in frames}
        row = row or {key: 0.0 for key in drawn if key not in frames}
    return frames


def _columns(text: str) -> int:
    return len(text) + sum(east_asian_width(each) in "WF" for each in text)


def _box(box: Box, frame: _Frame) -> Iterator[str]:
    x, y, width, height = frame
    thickness = 3 if box.colour and not box.is_application else 1
    yield (
        f'<rect x="{x:.0f}" y="{y:.0f}" width="{width:.0f}" height="{height:.0f}"'
        f' rx="{8 if box.is_application else 0}" fill="none"'
        f' stroke="{box.colour or "currentColor"}" stroke-width="{thickness}"/>'
    )
    look = f' fill="{DIMMED}"' if box.colour == DIMMED else ""
    for number, line in enumerate(box.lines, 1):
        yield f'<text x="{x + _PADDING:.0f}" y="{y + _LINE * number:.0f}"{look}>{escape(line)}</text>'


def _arrow(arrow: Arrow, start: _Frame, end: _Frame) -> Iterator[str]:
    x1, x2 = start.x + start.width / 2, end.x + end.width / 2
    if start.y == end.y:  # round the top
        y1 = y2 = start.y
        path = f"M{x1:.0f} {y1:.0f}Q{(x1 + x2) / 2:.0f} {y1 - _ROW_GAP / 2:.0f} {x2:.0f} {y2:.0f}"
    else:
        y1, y2 = (start.y, end.y + end.height) if start.y > end.y else (start.y + start.height, end.y)
        path = f"M{x1:.0f} {y1:.0f}L{x2:.0f} {y2:.0f}"
    colour, dashes = arrow.colour or "currentColor", ' stroke-dasharray="4 3"' if arrow.attacks else ""
    yield f'<path d="{path}" fill="none" stroke="{colour}"{dashes}/>'
    yield f'<circle cx="{x2:.0f}" cy="{y2:.0f}" r="3" fill="{colour}"/>'
    if arrow.label:
        where = f'x="{x1 + 6:.0f}" y="{y1 - 6:.0f}"'
        yield f'<text {where} font-size="10" fill="{colour}">{escape(arrow.label)}</text>'
