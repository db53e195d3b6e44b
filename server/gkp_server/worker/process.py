"""The server's side of a worker.

A worker is stopped (no process), idle, or busy with one exchange: a request, word that the job has
started, and its reply. The exchange outlives a caller that is cancelled. It then ends when the job
yields, or when the process is killed for not yielding. Whatever goes wrong leaves the worker stopped, and
the next job starts a new process.
"""

from __future__ import annotations

import asyncio
import pickle
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Any

from gkp_grammar.document import Change
from gkp_reasoner.settings import Settings
from gkp_server.worker.messages import (
    HEADER_BYTES,
    OUT_OF_MEMORY,
    Forget,
    Interrupt,
    Job,
    Reply,
    Request,
    Status,
    encode,
)
from gkp_server.worker.mirror import Mirror
from gkp_server.workspace.root import Root
from gkp_server.workspace.source import Source
from gkp_server.workspace.workspace import Workspace

# Spawned, never forked, and isolated: it finds the server's modules, and none from the user's folder.
_START = "import sys; sys.path[:] = sys.argv[1:]; from gkp_server.worker.child import main; main()"
_SECONDS_TO_START = 30.0
_SECONDS_TO_YIELD = 2.0
_SECONDS_TO_REPORT = 5.0
# Loading and indexing do not poll, so a large base gets more patience.
_CHARACTERS_LOADED_PER_SECOND = 50_000
_CHARACTERS_INDEXED_PER_SECOND = 1_000_000


class WorkerFailure(Exception):
    """The message is a sentence for the user."""


class WorkerDied(WorkerFailure):
    """For no known reason, so another try may succeed."""


class Outdated(Exception):
    """The statements changed while the job ran."""


class Worker:
    def __init__(self, workspace: Workspace) -> None:
        self.megabytes = float("inf")
        self.evaluations = 0
        self._process: Process | None = None
        self._exchange: asyncio.Task[Reply | WorkerFailure] | None = None
        self._mirrors: dict[Root, Mirror] = {}
        self._turn = asyncio.Lock()
        self._serials = count()
        self._serial = -1
        self._job: tuple[Root, int] | None = None  # with the revision that it runs on
        self._interrupted = False
        self._deadline: asyncio.Timeout | None = None
        self._patience = _SECONDS_TO_YIELD
        workspace.listeners.append(self._note)

    @property
    def pid(self) -> int | None:
        return self._process.pid if self._process and self._process.returncode is None else None

    async def run(self, root: Root, settings: Settings, job: Job, *arguments: object, seconds: float) -> Any:
        """Raises WorkerFailure or Outdated. Cancelling the caller interrupts the job."""
        revision = root.meaning_revision
        async with self._turn:
            if self._exchange:
                await asyncio.wait([self._exchange])
            self._job, self._interrupted = (root, revision), False
            self._serial = next(self._serials)
            self._exchange = asyncio.create_task(self._converse(root, settings, job, arguments, seconds))
            try:
                reply = await asyncio.shield(self._exchange)
            except asyncio.CancelledError:
                self._interrupt()
                raise
        if root.meaning_revision != revision:
            raise Outdated
        if isinstance(reply, WorkerFailure):
            raise reply
        if reply.status is not Status.DONE:
            raise Outdated
        return reply.value

    async def warm_up(self) -> None:
        """Start the process ahead of its first job. If that fails, the job will say why."""
        async with self._turn:
            if self._exchange is None and self.pid is None:
                with suppress(OSError):
                    await self._start()

    def keep_only(self, wanted: Callable[[Root], bool]) -> None:
        for root in [root for root in self._mirrors if not wanted(root)]:
            self._send(Forget(self._mirrors.pop(root).key))

    async def close(self) -> None:
        if self._exchange:
            self._exchange.cancel()
        await self._stop()

    async def _stop(self) -> None:
        process, self._process = self._process, None
        self._mirrors.clear()
        if process:
            with suppress(ProcessLookupError):
                process.kill()
            if process.stdin:
                process.stdin.close()
            with suppress(TimeoutError):  # a reply that nobody reads keeps its pipe open
                await asyncio.wait_for(process.wait(), 1)

    def _note(self, source: Source, change: Change) -> None:
        for mirror in self._mirrors.values():
            mirror.note(source, change)
        if self._job:
            asyncio.get_running_loop().call_soon(self._interrupt_if_outdated)

    def _interrupt_if_outdated(self) -> None:
        if self._job and self._job[0].meaning_revision != self._job[1]:
            self._interrupt()

    def _interrupt(self) -> None:
        if self._job and not self._interrupted:
            self._interrupted = True
            self._send(Interrupt(self._serial))
            self._hurry()

    def _hurry(self) -> None:
        if self._deadline and not self._deadline.expired():
            self._deadline.reschedule(asyncio.get_running_loop().time() + self._patience)

    def _send(self, message: Request | Interrupt | Forget) -> None:
        if self._process and self._process.stdin and not self._process.stdin.is_closing():
            self._process.stdin.write(encode(message))

    async def _converse(
        self, root: Root, settings: Settings, job: Job, arguments: tuple[object, ...], seconds: float
    ) -> Reply | WorkerFailure:
        failure: WorkerFailure
        try:
            if self.pid is None:
                await self._start()
            if self._interrupted:
                return Reply(Status.INTERRUPTED)
            allowance = _SECONDS_TO_REPORT if root in self._mirrors else _SECONDS_TO_START
            self._send(self._request(root, settings, job, arguments))
            size = sum(len(each.text) + len(each.document.statements) for each in root.sources)
            self._patience = _SECONDS_TO_YIELD + size / _CHARACTERS_INDEXED_PER_SECOND
            async with asyncio.timeout(allowance + size / _CHARACTERS_LOADED_PER_SECOND):
                await self._receive()
            async with asyncio.timeout(1.5 * seconds + _SECONDS_TO_REPORT + self._patience) as self._deadline:
                if self._interrupted:
                    self._hurry()
                reply = await self._receive()
            self.evaluations += reply.evaluations
            if reply.status is not Status.FAILED:
                return reply
            # The error may have left its reasoner half updated.
            failure = WorkerFailure(
                f"The reasoner met an internal error ({reply.value}). The log has details."
            )
        except TimeoutError:
            failure = WorkerFailure("The reasoner ignored its time limit and was stopped.")
        except asyncio.IncompleteReadError:
            failure = await self._cause_of_death()
        except OSError as error:
            failure = WorkerFailure(f"The reasoner could not be started: {error.strerror}.")
        except Exception:
            await self._stop()  # it has missed the edits that were taken for it
            raise
        finally:
            self._job = self._deadline = None
        await self._stop()
        return failure

    def _request(self, root: Root, settings: Settings, job: Job, arguments: tuple[object, ...]) -> Request:
        if root not in self._mirrors:
            self._mirrors[root] = Mirror(root, self._serial)
        mirror = self._mirrors[root]
        changed = None if settings == mirror.settings else settings
        mirror.settings = settings
        return Request(self._serial, mirror.key, mirror.take_edits(), changed, self.megabytes, job, arguments)

    async def _start(self) -> None:
        await self._stop()
        self._process = await asyncio.create_subprocess_exec(
            sys.executable, "-I", "-c", _START, *sys.path, stdin=PIPE, stdout=PIPE, limit=2**20
        )

    async def _receive(self) -> Reply:
        if self._process is None or (stream := self._process.stdout) is None:
            raise asyncio.IncompleteReadError(b"", HEADER_BYTES)
        size = int.from_bytes(await stream.readexactly(HEADER_BYTES))
        reply: Reply = pickle.loads(await stream.readexactly(size))
        return reply

    async def _cause_of_death(self) -> WorkerFailure:
        if self._process and await self._process.wait() == OUT_OF_MEMORY:
            return WorkerFailure(f"The reasoner ran out of memory (its limit is {self.megabytes:,.0f} MB).")
        return WorkerDied("The reasoner's process ended unexpectedly.")
