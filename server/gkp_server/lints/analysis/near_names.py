"""The name that the author may have meant."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from difflib import get_close_matches
from string import ascii_lowercase

# In shorter names, one letter is most often a real difference.
_SHORTEST_WITH_A_SLIP = 4
_LONGEST_COMPARED = 60
_MOST_COMPARED = 1000


def one_slip_away(name: str, known: Collection[str]) -> str | None:
    """A known name that differs by one letter, a swap or capitals. `ab1` and `ab2` differ on purpose."""
    if not _SHORTEST_WITH_A_SLIP <= len(name) <= _LONGEST_COMPARED:
        return None
    return next((near for near in _slips(name) if near != name and near in known), None)


def nearest(name: str, known: Collection[str]) -> str | None:
    near = one_slip_away(name, known)
    if near is None and 2 < len(name) <= _LONGEST_COMPARED and len(known) <= _MOST_COMPARED:
        others = [other for other in known if _without_digits(other) != _without_digits(name)]
        near = next(iter(get_close_matches(name, others, n=1, cutoff=0.66)), None)
    return near


def _without_digits(name: str) -> str:
    return re.sub(r"\d", "", name)


def _slips(name: str) -> Iterator[str]:
    yield name.lower()
    yield re.sub(r"(?<=[a-z])[A-Z]", r"_\g<0>", name).lower()
    yield re.sub(r"_([a-z])", lambda match: match[1].upper(), name)
    for at in range(len(name) + 1):
        before, letter, after = name[:at], name[at : at + 1], name[at + 1 :]
        yield from (before + added + letter + after for added in ascii_lowercase + "_")
        if letter and not letter.isdigit():
            yield before + after
            yield before + after[:1] + letter + after[1:]
            yield from (before + other + after for other in ascii_lowercase)
