"""Each way to install gives a working `gkp`. These need a package index, so `make test-install` runs them."""

import json
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]
# The annotation needs the full grammar, and the priorities need the taxonomy.
BASE = """
bird(tux) [name(seen)]. penguin(tux).
flies(X) :- bird(X), unless(-flies(X), tax(bird)).
-flies(X) :- penguin(X), unless(flies(X), tax(penguin)).
query(flies(tux)).
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, PROJECT], check=True)
    return folder


@pytest.fixture(params=["*.whl", "*.tar.gz", "git"])
def source(request):
    if request.param != "git":
        return next(request.getfixturevalue("built").glob(request.param))
    if not (PROJECT / ".git").exists() or not shutil.which("git"):
        pytest.skip("not a git checkout")
    return f"git+{PROJECT.as_uri()}"


def ask_the_server(gkp, folder):
    with subprocess.Popen([gkp, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=folder) as server:

        def send(**message):
            body = json.dumps({"jsonrpc": "2.0", **message}).encode()
            server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
            server.stdin.flush()
            while "id" in message:
                length = int(server.stdout.readline().split(b":")[1])
                while server.stdout.readline().strip():
                    pass
                if (reply := json.loads(server.stdout.read(length))).get("id") == message["id"]:
                    return reply["result"]
            return None

        document = {"uri": "untitled:base", "languageId": "gkp", "version": 1, "text": BASE}
        send(id="start", method="initialize", params={"capabilities": {}})
        send(method="initialized", params={})
        send(method="textDocument/didOpen", params={"textDocument": document})
        send(id="wait", method="gkp/results", params={"uri": document["uri"], "wait": True})
        position = {"line": 4, "character": 2}
        hover = send(
            id="hover", method="textDocument/hover", params={"textDocument": document, "position": position}
        )
        send(id="stop", method="shutdown")
        send(method="exit")
    assert server.returncode == 0
    return hover["contents"]["value"]


def test_the_installed_command_runs_and_serves(source, tmp_path):
    venv.create(tmp_path / "env", with_pip=True)
    scripts = tmp_path / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    subprocess.run([scripts / "python", "-m", "pip", "install", "--quiet", source], check=True)
    (tmp_path / "base.gkp").write_text(BASE)
    output = subprocess.check_output([scripts / "gkp", "run", "base.gkp", "--json"], cwd=tmp_path)
    assert json.loads(output)["queries"][0]["answers"][0]["confidence"] == -1
    assert "rejected" in ask_the_server(scripts / "gkp", tmp_path)
    (tmp_path / "seen.csv").write_text("who,p\nann,0.5\n")
    program = "import gkp; print(gkp.load('seen.csv').ask('seen(X, _)')[0].values)"
    assert (
        subprocess.check_output([scripts / "python", "-c", program], cwd=tmp_path).strip() == b"{'X': 'ann'}"
    )
