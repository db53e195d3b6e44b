"""Writing to a terminal, a pipe or a file, whatever its encoding. Colour and progress need a terminal."""

from __future__ import annotations

import codecs
import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from time import monotonic
from typing import TypeAlias

Styled: TypeAlias = tuple[str, str]  # text, and a style of rich's
Line: TypeAlias = str | Sequence[str | Styled]

_PLAIN = {"≈": "~", "±": "+/-", "·": "|", "→": "->", "…": "...", "⚠": "!"}
_QUIET_SECONDS = 0.5


class InputError(Exception):
    """Each argument is a line for standard error. The exit status is 1."""


def prepare_output() -> None:
    codecs.register_error("gkp", _spell_plainly)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w"))  # noqa: PTH123, SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="gkp")


def unicode_output() -> bool:
    return (sys.stdout.encoding or "").lower().startswith("utf")


def print_json(value: object) -> None:
    import json

    print(json.dumps(value, indent=2 if sys.stdout.isatty() else None))


def print_error(*lines: str) -> None:
    from gkp_server.presentation.markdown import printable

    with suppress(OSError):
        print(*map(printable, lines), sep="\n", file=sys.stderr, flush=True)


def plain_text(lines: Iterable[Line]) -> str:
    return "\n".join("".join(text for text, _ in pieces) for pieces in _printable(lines))


def _printable(lines: Iterable[Line]) -> Iterator[list[Styled]]:
    from gkp_server.presentation.markdown import printable

    for line in lines:
        parts = [line] if isinstance(line, str) else line
        yield [
            (printable(part), "") if isinstance(part, str) else (printable(part[0]), part[1])
            for part in parts
        ]


def print_lines(lines: Iterable[Line]) -> None:
    if not sys.stdout.isatty():
        sys.stdout.writelines("".join(text for text, _ in pieces) + "\n" for pieces in _printable(lines))
        return
    from rich.console import Console
    from rich.text import Text

    console = Console(soft_wrap=True)
    for pieces in _printable(lines):
        console.print(Text.assemble(*pieces))


@contextmanager
def spinner(message: str) -> Iterator[Callable[[], bool] | None]:
    """Gives a `poll` for the reasoner, which starts a spinner once the wait is long enough to notice."""
    if not sys.stderr.isatty():
        yield None
        return
    due = monotonic() + _QUIET_SECONDS
    with ExitStack() as shown:

        def poll() -> bool:
            nonlocal due
            if monotonic() > due:
                from rich.console import Console
                from rich.text import Text

                due = float("inf")
                shown.enter_context(Console(stderr=True).status(Text(message), spinner="line"))
            return False

        yield poll


def _spell_plainly(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    missing = error.object[error.start : error.end]
    return "".join(_PLAIN.get(each) or each.encode("unicode_escape").decode() for each in missing), error.end
