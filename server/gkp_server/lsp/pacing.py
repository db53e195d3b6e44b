"""Long work in short slices, so that typing and other requests get in between."""

from __future__ import annotations

import asyncio
from collections.abc import Iterable, Sequence
from time import perf_counter, sleep
from typing import TypeVar

from gkp_server.worker.process import Outdated
from gkp_server.workspace.source import Source

T = TypeVar("T")

_SLICE_SECONDS = 0.004
_PAUSE_SECONDS = 0.0005
_TURNS_OF_THE_LOOP = 8


async def paced(steps: Iterable[T | None], unchanged: Sequence[Source] = ()) -> list[T]:
    """All the steps but the Nones. Raises Outdated if one of the given sources is edited meanwhile."""
    revisions = [source.revision for source in unchanged]
    found, pause = [], perf_counter() + _SLICE_SECONDS
    for step in steps:
        if step is not None:
            found.append(step)
        if perf_counter() > pause:
            await _pause()
            if revisions != [source.revision for source in unchanged]:
                raise Outdated
            pause = perf_counter() + _SLICE_SECONDS
    return found


async def _pause() -> None:
    """The thread that reads messages needs the interpreter, and then their handlers need the loop.

    A timer of the loop would do both, but on Windows none is shorter than 15.6 ms, and `monotonic` moves
    in the same steps. `sleep` and `perf_counter` are precise there.
    """
    sleep(_PAUSE_SECONDS)
    for _ in range(_TURNS_OF_THE_LOOP):
        await asyncio.sleep(0)
