"""Jobs in a real worker process."""

import asyncio
import io
import pickle

import pytest

from gkp_reasoner import Settings
from gkp_server.worker.messages import Interrupt, encode, whole_messages
from gkp_server.worker.process import Outdated, Worker, WorkerFailure
from gkp_server.workspace.workspace import Workspace
from tests.server import worker_jobs
from tests.server.editor import eventually


class Bench:
    def __init__(self):
        self.workspace = Workspace()
        self.source = self.workspace.open("untitled:a", "p. q.")
        self.worker = Worker(self.workspace)

    def run(self, job, *arguments):
        root = self.workspace.root(self.source)
        return asyncio.create_task(self.worker.run(root, Settings(), job, *arguments, seconds=1000))

    async def spinning(self, sign):
        task = self.run(worker_jobs.spin, sign)
        await eventually(sign.exists)
        return task


@pytest.fixture
async def bench():
    bench = Bench()
    yield bench
    await bench.worker.close()


async def test_printing_does_not_corrupt_the_replies(bench):
    assert [await bench.run(worker_jobs.chatter) for _ in range(2)] == [2, 2]


async def test_a_job_that_crashes_spoils_nothing(bench):
    with pytest.raises(WorkerFailure, match="KeyError"):
        await bench.run(worker_jobs.crash)
    assert await bench.run(worker_jobs.chatter) == 2


async def test_cancelling_or_editing_interrupts_a_job_and_keeps_the_process(bench, tmp_path):
    (await bench.spinning(tmp_path / "first")).cancel()
    pid = bench.worker.pid
    task = await bench.spinning(tmp_path / "second")
    bench.workspace.replace(bench.source, "p. q. r.")
    with pytest.raises(Outdated):
        await task
    assert (await bench.run(worker_jobs.chatter), bench.worker.pid) == (3, pid)


async def test_statements_made_by_a_job_get_ids_of_their_own(bench):
    bench.workspace.replace(bench.source, "r. s.")
    assert await bench.run(worker_jobs.new_id) > max(each.id for each in bench.source.document.statements)


async def test_modules_in_the_users_folder_are_not_imported(bench, tmp_path, monkeypatch):
    (tmp_path / "pickle.py").write_text("raise SystemExit(1)")
    monkeypatch.chdir(tmp_path)
    assert await bench.run(worker_jobs.chatter) == 2


def test_a_message_that_is_cut_off_is_dropped():
    first, second = encode(Interrupt(1)), encode(Interrupt(2))
    for length in range(len(second)):
        received = whole_messages(io.BytesIO(first + second[:length]))
        assert [pickle.loads(data) for data in received] == [Interrupt(1)]
