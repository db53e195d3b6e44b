"""A file system that hangs or refuses, injected."""

import asyncio
import os
import threading
import time
from pathlib import Path

import pytest

from gkp_server.lsp.pacing import paced
from gkp_server.workspace.disk.calls import DISK
from gkp_server.workspace.disk.rewriting import Unwritable, rewrite_file
from gkp_server.workspace.workspace import Workspace


@pytest.fixture
def share(tmp_path, monkeypatch):
    """Every call on a path in `share/` waits for this event. None at all may be made on this thread."""
    answers, loop_thread = threading.Event(), threading.current_thread()

    def hanging(function):
        def call(path, *arguments, **keywords):
            if str(tmp_path) in str(path):
                assert threading.current_thread() is not loop_thread
                if f"{os.sep}share" in str(path):
                    answers.wait(60)
            return function(path, *arguments, **keywords)

        return call

    (tmp_path / "share").mkdir()
    (tmp_path / "share" / "far.gkp").write_text("far.")
    (tmp_path / "share" / "t.csv").write_text("a\nx\n")
    (tmp_path / "near.gkp").write_text("near.")
    with monkeypatch.context() as patch:
        for name in ("stat", "lstat", "scandir", "readlink"):
            patch.setattr(os, name, hanging(getattr(os, name)))
        patch.setattr(DISK, "__dict__", vars(type(DISK)()))
        DISK.protect_this_thread(0.2)
        yield answers
        answers.set()


@pytest.mark.parametrize("trusted", [True, False])
def test_a_share_that_hangs_holds_up_nothing_else_and_is_read_when_it_answers(tmp_path, share, trusted):
    workspace = Workspace([tmp_path])
    workspace.trusted = trusted
    text = "".join(f':- include("{name}").' for name in ("share/far.gkp", "share/t.csv", "near.gkp"))
    root = workspace.root(workspace.open((tmp_path / "a.gkp").as_uri(), text))

    def settle_at(count):
        for _ in range(3000):
            workspace.refresh()
            if len(root.sources) == count:
                return
            time.sleep(0.01)
        pytest.fail(str(root.include_faults))

    settle_at(2)
    assert [fault.message.count("slow to answer") for fault in root.include_faults] == [1, 1]
    share.set()
    settle_at(4)
    assert not root.include_faults


def test_a_folder_that_denies_writing_is_tried_once(tmp_path, monkeypatch):
    (path := tmp_path / "a.gkp").write_text("p.")
    tries = []

    def denied(name, *_):
        tries.append(name)
        raise PermissionError(13, "Access is denied")

    # As on Windows, where `mkstemp` takes the refusal for a clash of names.
    monkeypatch.setattr("tempfile._os", type("Windows", (), {**vars(os), "name": "nt", "open": denied}))
    monkeypatch.setattr(os, "open", denied)
    with pytest.raises(Unwritable, match="Access is denied"):
        rewrite_file(path, "p.", "q.")
    assert len(tries) == 1 and Path(path).read_text() == "p."


async def test_a_pause_lets_others_in_without_a_timer_of_the_loop(monkeypatch):
    loop, served = asyncio.get_running_loop(), []

    def steps():
        loop.call_soon(served.append, True)
        while not served:
            yield None
        yield "done"

    with monkeypatch.context() as patch:
        patch.setattr(loop, "call_at", None)
        assert await paced(steps()) == ["done"]
