"""Ends the worker when it uses too much memory, before the machine starts to swap.

It watches rather than setting a limit, because macOS ignores such limits and Windows has none.
"""

from __future__ import annotations

import math
import os
import sys
import time
from pathlib import Path
from threading import Thread

from gkp_server.worker.messages import OUT_OF_MEMORY

_SECONDS_BETWEEN_LOOKS = 0.2


class MemoryGuard:
    def __init__(self) -> None:
        self.megabytes = math.inf
        Thread(target=self._watch, daemon=True).start()

    def check(self) -> None:
        if _bytes_in_use() > self.megabytes * 2**20:
            os._exit(OUT_OF_MEMORY)

    def _watch(self) -> None:
        try:
            while True:
                self.check()
                time.sleep(_SECONDS_BETWEEN_LOOKS)
        except MemoryError:
            os._exit(OUT_OF_MEMORY)


if sys.platform == "win32":
    import ctypes

    def _bytes_in_use() -> int:
        # PROCESS_MEMORY_COUNTERS: two 32-bit fields, the peak working set, the working set and six more.
        first = 8 // ctypes.sizeof(ctypes.c_size_t)
        counters = (ctypes.c_size_t * (first + 8))()
        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.K32GetProcessMemoryInfo(this_process, counters, ctypes.sizeof(counters))
        return int(counters[first + 1])

else:
    import resource

    def _bytes_in_use() -> int:
        # On Linux the peak that `getrusage` gives can be the parent's, from before `exec`.
        try:
            return int(Path("/proc/self/statm").read_bytes().split()[1]) * resource.getpagesize()
        except OSError:
            return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
                1 if sys.platform == "darwin" else 1024
            )
