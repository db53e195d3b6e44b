import gc
import json
from typing import NamedTuple

import pytest
import pytest_asyncio

from gkp_server.cli import execute
from tests.server.editor import Editor


@pytest_asyncio.fixture(scope="session")
async def shared_editor():
    editor = Editor()
    await editor.start()
    yield editor
    await editor.stop()


@pytest.fixture
async def editor(shared_editor, tmp_path):
    """A fresh workspace folder in a server that the tests share, because starting one takes a second."""
    shared_editor.enter(tmp_path)
    yield shared_editor
    await shared_editor.leave()


@pytest.fixture
async def start_editor(tmp_path):
    editors = []

    async def start(capabilities=None, encoding="utf-16", options=None):
        editors.append(Editor(encoding))
        await editors[-1].start(capabilities, options)
        editors[-1].enter(tmp_path)
        return editors[-1]

    yield start
    for each in editors:
        await each.stop()


class Done(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def gkp(tmp_path, monkeypatch, capsys):
    """The command line, in this process and in a fresh folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = execute(list(map(str, arguments)))
        gc.unfreeze()
        return Done(status, *capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
