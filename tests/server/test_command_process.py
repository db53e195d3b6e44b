"""The command as a process: pipes, signals, terminals and limits."""

import json
import os
import select
import signal
import subprocess
import sys

import pytest

from tests.server.bases import HARD
from tests.server.editor import GKP

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX")
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


@pytest.fixture
def base(tmp_path):
    def save(text):
        (tmp_path / "a.gkp").write_text(text, "utf-8")
        return str(tmp_path / "a.gkp")

    return save


def test_standard_input():
    done = subprocess.run([*GKP, "run", "-", "--json"], input=b"0.5::p. query(p).", check=True, **PIPES)
    (query,) = json.loads(done.stdout)["queries"]
    assert (query["file"], query["answers"][0]["confidence"]) == ("<stdin>", 0.5)


def test_a_plain_run_imports_no_large_library(base):
    command = [sys.executable, "-X", "importtime", *GKP[1:], "run", base("0.5::p.\nq :- p.\nquery(q).")]
    imported = {
        line.split("|")[-1].strip() for line in subprocess.run(command, text=True, **PIPES).stderr.split("\n")
    }
    assert "gkp_reasoner.reasoner" in imported
    assert imported.isdisjoint({"rich", "lark", "pygls", "lsprotocol", "asyncio"})


def test_a_terminal_that_is_not_utf8(base):
    environment = {**os.environ, "PYTHONIOENCODING": "latin-1"}
    done = subprocess.run(
        [*GKP, "run", base("0.5::p(é). p('鳥'). query(p(X)).")], env=environment, check=True, **PIPES
    )
    text = done.stdout.decode("latin-1")
    assert "p(é)" in text and "\\u9ce5" in text and "##########.........." in text


def test_a_closed_pipe_ends_it_quietly(base):
    with subprocess.Popen([*GKP, "run", base("p. query(p).")], **PIPES) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def interruptible(*arguments, **streams):
    return subprocess.Popen(
        [*GKP, "run", *arguments, "--seconds", "1000"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        start_new_session=True,
        **PIPES | streams,
    )


def read_until(descriptor, wanted):
    seen = b""
    while wanted not in seen:
        assert select.select([descriptor], [], [], 60)[0], seen
        seen += os.read(descriptor, 4096) or pytest.fail(f"only {seen}")
    return seen


@posix
def test_ctrl_c_ends_it_quietly(base):
    with interruptible(base("query(first).\n" + HARD)) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"", 130)


@posix
@pytest.mark.parametrize(
    ("option", "finished"),
    [("--verbose", b"accepted +0.500"), ("--csv", b"first,0.5,"), ("--json", b'}]}], "interrupted": true}')],
)
def test_a_terminal_shows_progress_and_ctrl_c_prints_what_is_finished(base, option, finished):
    ours, theirs = os.openpty()
    with interruptible(base("0.5::first. query(first).\n" + HARD), option, stderr=theirs) as process:
        read_until(ours, b"Answering query 2 of 2")
        process.send_signal(signal.SIGINT)
        read_until(ours, b"Interrupted, with 1 of 2 queries unanswered")
        output = process.stdout.read()
        assert finished in output and b"hard" not in output and process.wait() == 130
    os.close(ours)
    os.close(theirs)


@posix
def test_ctrl_c_in_the_middle_of_a_list_leaves_valid_json(base):
    facts = "".join(f"p(c{n}).\n" for n in range(5000))
    with interruptible(base(facts + "query(p(X)).\n" + HARD), "--json") as process:
        start = read_until(process.stdout.fileno(), b"literal")
        process.send_signal(signal.SIGINT)
        run = json.loads(start + process.stdout.read())
    assert ([len(query["answers"]) for query in run["queries"]], run["interrupted"]) == ([5000], True)


@posix
def test_colour_needs_a_terminal(base):
    ours, theirs = os.openpty()
    environment = {"TERM": "xterm-256color"}
    subprocess.run([*GKP, "run", base("p. query(p).")], stdout=theirs, env=environment, check=True)
    os.close(theirs)
    assert b"\x1b[" in os.read(ours, 4096)
    os.close(ours)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_running_out_of_memory_is_a_message(base):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (80 * 2**20,) * 2)

    facts = "".join(f"p(c{n}).\n" for n in range(400_000))
    done = subprocess.run([*GKP, "run", base(facts + "query(p(X)).")], preexec_fn=cap, text=True, **PIPES)
    assert done.returncode == 1 and done.stderr.startswith("gkp: Out of memory.")


@posix
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_helpers_end_with_the_run(base, ending):
    ours, theirs = os.openpty()
    # The library keeps these queries apart from the start.
    text = ":- use_module(library(lists)).\n" + HARD.replace(
        "query(hard).", "query((hard, member(1, [1])))." * 3
    )
    with interruptible(base(text), "--jobs=3", stderr=theirs) as process:
        read_until(ours, b"(2 s)")
        process.send_signal(getattr(signal, ending))
        assert process.communicate(timeout=60)[0] == b""  # each helper holds this pipe open
    os.close(ours)
    os.close(theirs)
