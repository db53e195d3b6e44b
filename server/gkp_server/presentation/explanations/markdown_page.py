"""An explanation as Markdown, for any editor."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from gkp_reasoner.report import Components
from gkp_server.presentation.bars import text_bar
from gkp_server.presentation.explanations.outline import Piece, Section, Strong
from gkp_server.presentation.markdown import code, escape, link
from gkp_server.presentation.notes import Code
from gkp_server.workspace.source import Place

_BAR_WIDTH = 10


def sections_markdown(sections: Iterable[Section]) -> str:
    return "\n\n".join(block for section in sections for block in _blocks(section) if block)


def _blocks(section: Section) -> Iterator[str]:
    yield f"### {escape(section.title)}"
    yield "\n".join(
        f"{'  ' * row.depth}{f'{number}.' if section.numbered else '-'} {''.join(map(_piece, row.pieces))}"
        for number, row in enumerate(section.rows, start=1)
    )
    yield from map(escape, section.notes)


def _piece(piece: Piece) -> str:
    if isinstance(piece, Code):
        return code(piece.text)
    if isinstance(piece, Strong):
        return f"**{escape(piece.text)}**"
    if isinstance(piece, Components):
        return code(text_bar(piece, _BAR_WIDTH))
    return link(piece) if isinstance(piece, Place) else escape(piece)
