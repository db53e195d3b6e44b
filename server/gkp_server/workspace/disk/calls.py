"""Calls to the file system, which can hang for minutes on a network share that has gone away.

A command just waits. The server makes each call on another thread, and waits for it only a moment. After that
the call goes on in the background, and whoever asks the same again gets the latest result that came in. So a
slow share is followed with a delay, and a dead one holds nothing else up.
"""

from __future__ import annotations

import errno
import threading
from collections import Counter
from collections.abc import Callable, Hashable
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import Any, TypeVar, TypeVarTuple, cast

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

# The wait while some call is already late, as a share of the usual one.
_IMPATIENCE = 0.05
_MOST_LATE_IN_A_FOLDER = 8


class NotAnswering(OSError):
    def __init__(self) -> None:
        super().__init__(
            errno.ETIMEDOUT, "its disk or share is slow to answer. It is read as soon as it does"
        )


class _Call:
    def __init__(self, work: Callable[[], Any]) -> None:
        self._work = work
        self.done = threading.Event()
        self._value: Any = None
        self._error: Exception | None = None

    def run(self) -> None:
        try:
            self._value = self._work()
        except Exception as error:
            self._error = error

    def result(self) -> Any:
        if self._error:
            raise self._error.with_traceback(None)
        return self._value


class Disk:
    def __init__(self) -> None:
        self._patience = 0.0
        self._loop_thread: threading.Thread | None = None
        self._late: dict[Hashable, tuple[Path, _Call]] = {}
        self._latest: dict[Hashable, _Call] = {}
        self._idle: list[SimpleQueue[_Call]] = []

    def protect_this_thread(self, patience: float) -> None:
        self._patience, self._loop_thread = patience, threading.current_thread()

    def call(
        self,
        function: Callable[[Path, *Arguments], T],
        path: Path,
        *arguments: *Arguments,
        final: bool = False,
    ) -> T:
        """Raises NotAnswering. A `final` result cannot change, so a late one is handed out only once."""
        if threading.current_thread() is not self._loop_thread:
            return function(path, *arguments)
        key = (function, path, arguments)
        for arrived in [each for each, (_, call) in self._late.items() if call.done.is_set()]:
            self._latest[arrived] = self._late.pop(arrived)[1]
        if final and key in self._latest:
            return cast(T, self._latest.pop(key).result())
        crowded = Counter(folder for folder, _ in self._late.values())[path.parent] >= _MOST_LATE_IN_A_FOLDER
        if key not in self._late and not crowded:
            call = self._start(partial(function, path, *arguments))
            if call.done.wait(self._patience * (_IMPATIENCE if self._late or key in self._latest else 1)):
                self._latest.pop(key, None)
                return cast(T, call.result())
            self._late[key] = path.parent, call
        if key not in self._latest:
            raise NotAnswering
        return cast(T, self._latest[key].result())

    def _start(self, work: Callable[[], Any]) -> _Call:
        """Not on an executor, whose threads would keep the process from ending."""
        if self._idle:
            inbox = self._idle.pop()
        else:
            inbox = SimpleQueue()
            threading.Thread(target=self._serve, args=(inbox,), daemon=True).start()
        inbox.put(call := _Call(work))
        return call

    def _serve(self, inbox: SimpleQueue[_Call]) -> None:
        while True:
            call = inbox.get()
            call.run()
            self._idle.append(inbox)
            call.done.set()
            del call  # it may hold a whole file


DISK = Disk()


def ask_disk(function: Callable[[Path], T], path: Path, otherwise: T) -> T:
    """`otherwise` stands for any failure."""
    try:
        return DISK.call(function, path)
    except (OSError, ValueError):
        return otherwise
