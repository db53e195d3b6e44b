"""Markdown in which the user's text can never become a link, an image or HTML."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING
from urllib.parse import quote

if TYPE_CHECKING:
    from gkp_server.workspace.source import Place

# Controls move a terminal's cursor, direction marks reorder what follows, and surrogates cannot be encoded.
_UNPRINTABLE = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
# Also what some renderers link by themselves: `scheme://`, `www.`, `name@host` and `$(icon)`.
_SPECIAL = re.compile(r"[\\`*_\[\]<>|~&#$@]|:(?=//)|(?<=www)\.|^[-+=]|(?<=^\d)[.)](?= )")
_MARKUP = re.compile(
    r"\\(?P<escaped>\W|_)|^`{3,}\w*$\n?"
    r"|(?P<fence>`+)(?P<code>.+?)(?<!`)(?P=fence)(?!`)|\*\*|!?\[|\]\([^)]*\)|^#+ ",
    re.MULTILINE,
)


def printable(text: str) -> str:
    """On one line, with control characters spelled out."""
    if text.isprintable():
        return text
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def escape(text: str) -> str:
    return _SPECIAL.sub(r"\\\g<0>", printable(text))


def code(text: str) -> str:
    fence = _longer_than_any_run(text, 1)
    padding = " " if "`" in text or not text.strip() else ""
    return f"{fence}{padding}{printable(text)}{padding}{fence}"


def fenced(text: str, language: str = "gkp") -> str:
    fence = _longer_than_any_run(text, 3)
    return "\n".join([fence + language, *map(printable, re.split(r"\r\n?|\n", text)), fence])


def link(place: Place, label: str | None = None) -> str:
    """`label` is Markdown."""
    source, target = place.source, place.source.visible(place)
    label = label or escape(f"{source.path.name if source.path else source.name}:{place.line}")
    return f"[{label}]({quote(target.source.uri, safe='%/:', errors='replace')}#L{target.line})"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The cells are Markdown. A bar ends a cell even inside code, unless it is escaped."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(_cell, line)) + " |" for line in lines)


def inert(text: str) -> str:
    """For messages and titles, where nothing can be escaped but some clients still make links and icons."""
    return re.sub(r"(?<=[\]$])\(", "\u200b(", text)


def plain(markdown: str) -> str:
    """Markdown made by this package, for a client that shows only text."""

    def without_markup(match: re.Match[str]) -> str:
        return match["escaped"] or (match["code"] or "").strip(" ")

    return _MARKUP.sub(without_markup, markdown)


def _cell(text: str) -> str:
    return re.sub(r"(\\*)\|", lambda match: match[1] + ("|" if len(match[1]) % 2 else "\\|"), text)


def _longer_than_any_run(text: str, least: int) -> str:
    return "`" * max([least, *(len(run) + 1 for run in re.findall("`+", text))])
