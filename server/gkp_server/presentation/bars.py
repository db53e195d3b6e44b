"""The four components as one stacked bar. Each has its own texture, so that colour is never needed."""

from __future__ import annotations

import math

from gkp_reasoner.report import Components

# For, against, conflict and ignorance. Each has a contrast of at least 3 to 1 on white and on dark themes.
COLOURS = ("#2e9e5b", "#e0524d", "#b8860b", "#8a8f98")
GLYPHS = "█▒╳·"
ASCII_GLYPHS = "#=x."

_HEIGHT = 12
_TEXTURES = ("", "M0 6 6 0", "M0 0 6 6M0 6 6 0", "")


def cells(components: Components, width: int) -> list[int]:
    """How many cells each component gets. One that is not zero gets at least one."""
    shares = [value * width for value in components]
    counts = [int(share) or int(share > 0) for share in shares]
    while missing := width - sum(counts):
        step = 1 if missing > 0 else -1
        lacks = [
            step * (share - count) if share and count + step > 0 else -math.inf
            for share, count in zip(shares, counts, strict=True)
        ]
        counts[lacks.index(max(lacks))] += step
    return counts


def text_bar(components: Components, width: int = 20, unicode: bool = True) -> str:
    glyphs = GLYPHS if unicode else ASCII_GLYPHS
    return "".join(glyph * count for glyph, count in zip(glyphs, cells(components, width), strict=True))


def svg_bar(components: Components, width: int = 120) -> str:
    """Solid for, striped against, cross-hatched conflict, and empty ignorance inside the outline."""
    parts, left = [], 0
    for index, count in enumerate(cells(components, width // 2)[:3]):
        area = f'x="{left}" width="{2 * count}" height="{_HEIGHT}"'
        parts.append(f'<rect {area} fill="{COLOURS[index]}"/>')
        if _TEXTURES[index]:
            parts.append(
                f'<pattern id="t{index}" width="6" height="6" patternUnits="userSpaceOnUse">'
                f'<path d="{_TEXTURES[index]}" stroke="#fff" stroke-opacity=".7"/></pattern>'
                f'<rect {area} fill="url(#t{index})"/>'
            )
        left += 2 * count
    frame = (
        f'<rect x=".5" y=".5" width="{width - 1}" height="{_HEIGHT - 1}" fill="none" stroke="{COLOURS[3]}"/>'
    )
    size = f'width="{width}" height="{_HEIGHT}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{"".join(parts)}{frame}</svg>'


def svg_swatch(index: int) -> str:
    """A square of one component, for a legend."""
    return svg_bar(Components(*(float(each == index) for each in range(len(COLOURS)))), _HEIGHT)
