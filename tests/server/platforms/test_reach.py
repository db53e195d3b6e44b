"""What a text may make us touch. Network paths are only ever given to a file system that is a dictionary."""

import ntpath
import posixpath

import pytest
from lsprotocol import types as lsp

from gkp_server.workspace.disk.addresses import path_of
from gkp_server.workspace.disk.reach import Reach
from gkp_server.workspace.workspace import Workspace
from tests.server.test_run import confidences, save

LINKS = {r"C:\kb\away": r"\\?\UNC\other\share", r"C:\kb\up": "..", r"C:\kb\near": r"\\?\C:\kb\sub"}


def windows(path, homes=("C:\\",), confined_to=None):
    touched = []

    def read_link(step):
        touched.append(step)
        return LINKS.get(step)

    refusal = Reach(read_link, ntpath).refusal(path, homes, confined_to)
    assert not any("other" in step for step in touched)
    return refusal


@pytest.mark.parametrize(
    "path",
    [
        "//other/share/x.gkp",
        r"\\other\share\x.gkp",
        r"/\other/share/x.gkp",
        r"\\other@SSL@443\x\x.gkp",
        r"\\?\UNC\other\share\x.gkp",
        r"//./unc/other/share/x.gkp",
        r"\??\UNC\other\share\x.gkp",
        r"\\?\GLOBALROOT\Device\Mup\other\share\x.gkp",
        r"\\.\pipe\other",
        r"C:\kb\away\x.gkp",
    ],
)
def test_another_host_is_refused_before_it_is_touched(path):
    assert windows(path) and windows(path, homes=["\\\\own\\share\\"])


def test_the_workspaces_own_host_and_the_local_drives_are_not():
    for path in (r"\\OWN\elsewhere\x.gkp", r"\\?\UNC\own\share\x.gkp", r"D:\x.gkp", r"\\?\C:\kb\near\x.gkp"):
        assert windows(path, homes=["\\\\own\\share\\"]) is None


@pytest.mark.parametrize(
    ("path", "is_inside"),
    [
        (r"c:\KB\sub\..\x.gkp", True),
        (r"C:\kb\near\x.gkp", True),
        (r"C:\kb\..\x.gkp", False),
        (r"C:\kb2\x.gkp", False),
        (r"C:\kb\up\x.gkp", False),
        ("C:\\", False),
        (r"D:\kb\x.gkp", False),
    ],
)
def test_without_trust_a_path_stays_in_the_folders(path, is_inside):
    assert (windows(path, confined_to=[r"C:\kb"]) is None) == is_inside


def test_a_circle_of_links_ends():
    assert "circle" in Reach({"/kb/a": "b", "/kb/b": "a"}.get, posixpath).refusal("/kb/a", [], ["/kb"])


def test_the_host_of_a_uri_is_decoded():
    assert path_of("file://wsl%24/Debian/a%20b.gkp").as_posix() == "//wsl$/Debian/a b.gkp"


async def test_an_untrusted_workspace_reads_nothing_outside_its_folders(start_editor, tmp_path_factory):
    outside = tmp_path_factory.mktemp("outside")
    for name, text in {"x.gkp": "secret(a).", "x.csv": "name\nb\n", "classes.txt": "bird\n"}.items():
        (outside / name).write_text(text)
    editor = await start_editor(options={"trusted": False})
    editor.write("sub/own.gkp", "secret(own).")
    (editor.folder / "link.gkp").symlink_to(outside / "x.gkp")
    (editor.folder / "door").symlink_to(outside)
    paths = [outside / "x.gkp", f"../{outside.name}/x.gkp", "link.gkp", "door/x.gkp", "sub/own.gkp"]
    text = "".join(f':- include("{path}").\n' for path in paths)
    text += f':- include("{outside}/x.csv", [as(secret)]).\nquery(secret(X)).\n'
    document = await editor.open("a.gkp", text)
    assert await document.confidences() == {"secret(own)": 1}
    refused = [
        each.range.start.line for each in await document.diagnostics() if "not trusted" in each.message
    ]
    assert refused == [0, 1, 2, 3, 5]
    completion = lsp.CompletionParams(document.id, document.at("door/", 5))
    assert not (await editor.request("textDocument/completion", completion)).items
    await editor.configure(taxonomy=str(outside / "classes.txt"))
    assert "not trusted" in (await document.settled())[0]["summary"]


def test_an_untrusted_workspace_ignores_a_project_file_above_it(tmp_path):
    (tmp_path / "gkp.toml").write_text('cycles = "fallback"')
    (folder := tmp_path / "kb").mkdir()
    workspace = Workspace([folder])
    source = workspace.open((folder / "a.gkp").as_uri(), "")
    assert workspace.project_file(source)
    workspace.trusted = False
    workspace.refresh()
    assert workspace.project_file(source) is None


def test_a_hard_link_is_the_same_file(gkp, tmp_path):
    save("Birds.gkp", "0.8::bird.")
    (tmp_path / "other.gkp").hardlink_to(tmp_path / "Birds.gkp")
    save("a.gkp", ':- include("Birds.gkp").\n:- include("other.gkp").\nquery(bird).')
    assert confidences(gkp("run", "a.gkp", "other.gkp", "--json")) == {"bird": 0.8}
    assert gkp("check", ".").out == ""


def test_another_case_or_accent_form_is_the_same_file_and_sees_its_buffer(tmp_path):
    """Hard links stand in for a file system that ignores both. An editor's save gives the file a new id."""
    names = ["Caf\u00e9.gkp", "cafe\u0301.gkp", "CAF\u00c9.gkp"]

    def store(text):
        (draft := tmp_path / "draft").write_text(text)
        for name in names:
            (tmp_path / name).unlink(missing_ok=True)
            (tmp_path / name).hardlink_to(draft)
        draft.unlink()

    store("0.8::p.")
    workspace = Workspace([tmp_path])
    assert workspace.load(tmp_path / names[2]) is workspace.load(tmp_path / names[1])
    buffer = workspace.open((tmp_path / names[0]).as_uri(), "0.5::p.")
    store("0.7::p.")
    assert [workspace.load(tmp_path / name) for name in names] == [buffer] * 3


def test_a_reused_file_id_joins_no_two_files(tmp_path, monkeypatch):
    ids = {"a.gkp": (1, 5), "b.gkp": (1, 6)}
    monkeypatch.setattr("gkp_server.workspace.workspace.file_id", lambda path: ids[path.name])
    workspace = Workspace([tmp_path])
    first = workspace.load(tmp_path / "a.gkp")
    ids = {"a.gkp": (1, 7), "b.gkp": (1, 5)}
    assert workspace.load(tmp_path / "b.gkp") is not first
