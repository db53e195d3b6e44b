"""Long work in short slices, so that typing and other requests get in between."""

from __future__ import annotations

import asyncio
from collections.abc import Iterable, Sequence
from time import monotonic
from typing import TypeVar

from gkp_server.worker.process import Outdated
from gkp_server.workspace.source import Source

T = TypeVar("T")

_SLICE_SECONDS = 0.004


async def paced(steps: Iterable[T | None], unchanged: Sequence[Source] = ()) -> list[T]:
    """All the steps but the Nones. Raises Outdated if one of the given sources is edited meanwhile."""
    revisions = [source.revision for source in unchanged]
    found, pause = [], monotonic() + _SLICE_SECONDS
    for step in steps:
        if step is not None:
            found.append(step)
        if monotonic() > pause:
            # A real pause, because the thread that reads messages needs the interpreter too.
            await asyncio.sleep(0.0005)
            if revisions != [source.revision for source in unchanged]:
                raise Outdated
            pause = monotonic() + _SLICE_SECONDS
    return found
