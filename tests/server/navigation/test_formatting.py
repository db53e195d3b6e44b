import codecs
import os

import pytest
from lsprotocol import types as lsp

from gkp_server.workspace.disk.rewriting import Unwritable, rewrite_file

UNTIDY, TIDY = "p( é ).q:-p(é).  % ü\n", "p(é).\nq :- p(é).  % ü\n"
OPTIONS = lsp.FormattingOptions(tab_size=2, insert_spaces=True)


async def test_formatting_in_the_editor(editor):
    doc = await editor.open("a.gkp", "a:-b.\nc:-d.\ne( f g ).\n", settle=False)
    params = lsp.DocumentRangeFormattingParams(doc.id, lsp.Range(doc.at(":-d"), doc.at("d.")), OPTIONS)
    doc.apply(await editor.request(lsp.TEXT_DOCUMENT_RANGE_FORMATTING, params))
    assert doc.text == "a:-b.\nc :- d.\ne( f g ).\n"
    doc.apply(
        await editor.request(lsp.TEXT_DOCUMENT_FORMATTING, lsp.DocumentFormattingParams(doc.id, OPTIONS))
    )
    assert doc.text == "a :- b.\nc :- d.\ne( f g ).\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [(b"", "utf-8"), (codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_BE, "utf-16-be"), (b"", "cp1252")],
)
def test_a_file_keeps_its_encoding_and_line_ends(gkp, tmp_path, mark, encoding, line_end):
    path = tmp_path / "a.gkp"
    path.write_bytes(mark + UNTIDY.replace("\n", line_end).encode(encoding))
    assert gkp("fmt", "a.gkp") == (0, "Formatted a.gkp\n", "")
    assert path.read_bytes() == mark + TIDY.replace("\n", line_end).encode(encoding)


def test_check_changes_nothing_and_a_tidy_file_is_not_written(gkp, tmp_path):
    (tmp_path / "a.gkp").write_text(UNTIDY, "utf-8")
    (tmp_path / "b.gkp").write_text(TIDY, "utf-8")
    (tmp_path / "notes.txt").write_text(UNTIDY, "utf-8")
    before = (tmp_path / "b.gkp").stat()
    assert gkp("fmt", "--check", ".") == (1, "Would format a.gkp\n", "")
    assert (tmp_path / "a.gkp").read_text("utf-8") == UNTIDY
    assert gkp("fmt", ".") == (0, "Formatted a.gkp\n", "")
    assert gkp("fmt", "--check", ".") == (0, "", "")
    assert (tmp_path / "b.gkp").stat().st_ino == before.st_ino
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.gkp", "b.gkp", "notes.txt"]


@pytest.mark.skipif(os.name == "nt", reason="needs symbolic links and modes")
def test_links_and_permissions_stay(gkp, tmp_path):
    real, link = tmp_path / "real.gkp", tmp_path / "link.gkp"
    real.write_text(UNTIDY, "utf-8")
    real.chmod(0o750)
    link.symlink_to(real.name)
    assert gkp("fmt", "link.gkp").status == 0
    assert (link.is_symlink(), real.read_text("utf-8"), real.stat().st_mode & 0o777) == (True, TIDY, 0o750)


def test_what_cannot_be_formatted_is_reported_and_the_rest_is_done(gkp, tmp_path):
    (tmp_path / "a.gkp").write_text("a.b.\np( x y ).\n")
    (tmp_path / "b.json").write_text('[ ["p"] ]')
    done = gkp("fmt", "missing.gkp", "b.json", "a.gkp")
    assert done.status == 1
    assert [line.split(": ")[0] for line in done.err.splitlines()] == [
        "missing.gkp:1:1",
        "b.json:1:1",
        "a.gkp:3:6",
    ]
    assert (tmp_path / "a.gkp").read_text() == "a.\nb.\np( x y ).\n"
    assert (tmp_path / "b.json").read_text() == '[ ["p"] ]'


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("other.", "b.", "changed after it was read"),
        ("é.", "😀.", "cannot hold"),
        ("é.", "b.", "No space left"),
    ],
)
def test_a_failed_write_leaves_the_file_as_it_was(tmp_path, monkeypatch, old, new, reason):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    path = tmp_path / "a.gkp"
    path.write_bytes(b"\xe9.")
    with pytest.raises(Unwritable, match=reason):
        rewrite_file(path, old, new)
    assert [(each.name, each.read_bytes()) for each in tmp_path.iterdir()] == [("a.gkp", b"\xe9.")]
