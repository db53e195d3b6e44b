"""From the text of a cell to a name, a number or a confidence. A cell is never read as syntax.

`1,234` is a thousand or one, and so is `1.234` where commas are decimal marks. The table's other numbers
decide, and if they cannot, the cell is refused.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TypeAlias, TypeVar
from unicodedata import normalize

from gkp_grammar.lexing.words import read_number
from gkp_grammar.terms import Term

T = TypeVar("T")

_WHOLE = "(?:0|[1-9][0-9]*)"
_EXPONENT = "(?:[eE][+-]?[0-9]+)?"
_LEADING = "[1-9][0-9]{0,2}"
_WITH_POINT = re.compile(rf"(?:{_WHOLE}|{_WHOLE}?\.[0-9]+){_EXPONENT}")
_WITH_COMMA = re.compile(rf"{_WHOLE},[0-9]+{_EXPONENT}")
_EITHER = re.compile(rf"{_LEADING}([.,])[0-9]{{3}}")
_GROUPED = re.compile(
    rf"{_LEADING}(?P<group>[,. '’])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*(?:(?P<mark>[.,])[0-9]+)?"
)
_CONFIDENCE = re.compile(rf"(?P<number>(?:[0-9]+(?:[.,][0-9]+)?|[.,][0-9]+){_EXPONENT}) ?(?P<percent>%)?")
_NO_BREAK_SPACES = str.maketrans("\u00a0\u2007\u202f", "   ")
# Whole columns, with a line end after each cell, that need no look at the single cells.
_NAMES = re.compile(r"(?:[A-Za-z][ -~]*+(?<! )\n)*+")
_INTEGERS = re.compile(r"(?:(?:0|-?[1-9][0-9]{0,17})\n)*+")
_DECIMALS = re.compile(r"(?:-?(?:0|[1-9][0-9]{0,17})\.[0-9]{1,20}\n)*+")
_FRACTIONS = re.compile(r"(?:(?:0\.[0-9]{1,20}|1(?:\.0+)?)\n)*+")


class Unusable:
    """Stands for a cell that gives no value. It has no reason if it is only empty."""

    def __init__(self, reason: str = "") -> None:
        self.reason = reason


EMPTY = Unusable()
Cell: TypeAlias = Term | Unusable


def name_of(text: str) -> str:
    """As a name in a GKP file is read, so that the two match."""
    text = text.strip()
    if "\r" in text:
        text = re.sub(r"\r\n?", "\n", text)
    return text if text.isascii() else normalize("NFC", text).translate(_NO_BREAK_SPACES)


def is_number(text: str) -> bool:
    unsigned = text.strip().removeprefix("-")
    return bool(_WITH_POINT.fullmatch(unsigned) or _WITH_COMMA.fullmatch(unsigned))


def confidence_of(text: str) -> float | Unusable:
    text = name_of(text)
    if not text:
        return Unusable("The confidence is empty.")
    if match := _CONFIDENCE.fullmatch(text):
        number = match["number"].replace(",", ".")
        # Moving the point in the text keeps 7% equal to 0.07.
        mantissa, _, exponent = number.lower().partition("e")
        value = float(f"{mantissa}e{int(exponent[:9] or 0) - 2}" if match["percent"] else number)
        if value <= 1:
            return value
    return Unusable(
        f"A confidence is a number from 0 to 1, or a percentage with `%`. `{text[:40]}` is neither."
    )


class Cells:
    """Reads the columns of one table. `text` is all of it, and is searched only to settle a doubt."""

    def __init__(self, text: str = "", separator: str = ",", decimal: str | None = None) -> None:
        self._text, self._separator, self._decimal = text, separator, decimal

    def values(self, column: Sequence[str], as_names: bool) -> Sequence[Cell]:
        joined = "\n".join(column) + "\n"
        if joined.count("\n") == len(column):
            if _NAMES.fullmatch(joined):
                shared: dict[str, str] = {}
                return list(map(shared.setdefault, column, column))
            if not as_names and _INTEGERS.fullmatch(joined):
                return list(map(int, column))
            if not as_names and self._points_are_plain and _DECIMALS.fullmatch(joined):
                return list(map(float, column))
        return each_once(self.name if as_names else self.value, column)

    def confidences(self, column: Sequence[str]) -> Sequence[Cell]:
        joined = "\n".join(column) + "\n"
        if joined.count("\n") == len(column) and _FRACTIONS.fullmatch(joined):
            return each_once(float, column)
        return each_once(confidence_of, column)

    def name(self, text: str) -> Cell:
        return Unusable("The cell holds a zero byte.") if "\0" in text else name_of(text) or EMPTY

    def value(self, text: str) -> Cell:
        name = self.name(text)
        if not isinstance(name, str) or name[0] not in "0123456789-−.":
            return name
        negative = name[0] in "-−"
        spelling = self._as_number(name[1:] if negative else name, grouped_by_spaces=" " not in text.strip())
        if not isinstance(spelling, str):
            return spelling or name
        try:
            number = read_number(spelling)
        except ValueError:
            return name
        return -number if negative else number

    def _as_number(self, text: str, grouped_by_spaces: bool) -> str | Unusable | None:
        """Its spelling in GKP. None if it is a name."""
        if either := _EITHER.fullmatch(text):
            mark = "." if either[1] == "." and self._points_are_plain else self._mark
            if mark is None:
                return Unusable(
                    f"`{text}` could have a decimal mark or a thousands separator. Give the include "
                    'the option `decimal(".")` or `decimal(",")`, or list the column under `text`.'
                )
            return text.replace(either[1], "." if either[1] == mark else "")
        if _WITH_POINT.fullmatch(text):
            return None if self._decimal == "," and "." in text else text
        if _WITH_COMMA.fullmatch(text):
            return None if self._decimal == "." else text.replace(",", ".")
        grouped = _GROUPED.fullmatch(text)
        if grouped is None or grouped["group"] == grouped["mark"]:
            return None
        # Without decimals, these are more often a telephone number, a version or a network address.
        if not grouped["mark"] and grouped["group"] == " " and not grouped_by_spaces:
            return None
        if not grouped["mark"] and grouped["group"] == "." and (self._mark != "," or text.count(".") > 2):
            return None
        return text.replace(grouped["group"], "").replace(",", ".")

    @cached_property
    def _points_are_plain(self) -> bool:
        return self._mark == "." or (self._separator != ";" and self._decimal is None and not self._has(","))

    @cached_property
    def _mark(self) -> str | None:
        if self._decimal:
            return self._decimal
        marks = [mark for mark in ".," if self._has(mark)]
        return marks[0] if len(marks) == 1 else None

    def _has(self, mark: str) -> bool:
        """Whether some cell can only be read with this decimal mark."""
        is_separator = mark == self._separator
        if mark not in self._text or (is_separator and '"' not in self._text):
            return False
        number = rf"-?(?!{_LEADING}[{mark}][0-9]{{3}}(?![0-9])){_WHOLE}[{mark}][0-9]+ ?%?"
        cell = f'"{number}"' if is_separator else f'"?{number}"?'
        edge = re.escape(self._separator) + r"\r\n"
        return re.search(rf"(?<![^{edge}]) *{cell} *(?![^{edge}])", self._text) is not None


def each_once(read: Callable[[T], Cell], column: Sequence[T]) -> list[Cell]:
    """Equal cells share one value, which saves memory as well as time."""
    distinct = set(column)
    known = dict(zip(distinct, map(read, distinct), strict=True))
    return list(map(known.__getitem__, column))
