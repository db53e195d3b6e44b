import os
import random

import pytest

from gkp_grammar.document import Document
from gkp_grammar.statements import Rule, Span
from gkp_server.limits import MAX_INCLUDE_DEPTH
from gkp_server.worker.mirror import Mirror
from gkp_server.workspace.workspace import Workspace


def include(name):
    return f':- include("{name}").\n'


def loaded(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.gkp").write_text(text)
    workspace = Workspace([folder])
    return workspace, [workspace.load(folder / f"{name}.gkp") for name in files]


def test_a_file_is_loaded_once_and_brings_no_queries(tmp_path):
    (tmp_path / "sub").mkdir()
    main = include("b.gkp") + include("./sub/../b.gkp") + include("c.gkp") + "query(p)."
    workspace, (a, b, c) = loaded(tmp_path, a=main, b="p. query(q).", c=include("b.gkp"))
    root = workspace.root(a)
    assert (root.sources, root.include_faults) == ([a, b, c], [])
    assert [str(query) for query in root.queries] == ["a.gkp:4:1"]


def test_a_cycle_is_reported_where_it_closes(tmp_path):
    workspace, (a, b) = loaded(tmp_path, a=include("b.gkp"), b="\n" + include("a.gkp"))
    (fault,) = workspace.root(a).include_faults
    assert str(fault).startswith("b.gkp:2:1: Includes form a cycle: a.gkp → b.gkp → a.gkp.")
    assert workspace.roots_of(a) == workspace.roots_of(b) == [workspace.root(a)]


def test_a_file_belongs_to_the_outermost_files_that_include_it(tmp_path):
    workspace, (a, b, c, d) = loaded(
        tmp_path, a=include("c.gkp"), b=include("d.gkp"), c=include("d.gkp"), d="p."
    )
    assert workspace.roots_of(d) == [workspace.root(a), workspace.root(b)]
    workspace.replace(a, "")
    assert {root.entries for root in workspace.roots_of(d)} == {(b,), (c,)}


def test_includes_stop_at_their_depth_limit(tmp_path):
    for depth in range(MAX_INCLUDE_DEPTH + 2):
        (tmp_path / f"{depth}.gkp").write_text(include(f"{depth + 1}.gkp"))
    workspace = Workspace([tmp_path])
    (fault,) = workspace.root(workspace.load(tmp_path / "0.gkp")).include_faults
    assert (fault.code, fault.place.source.name) == ("include-depth", f"{MAX_INCLUDE_DEPTH}.gkp")


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege")
def test_a_link_is_its_target_and_includes_from_there(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/real.gkp").write_text(include("beside.gkp"))
    (tmp_path / "sub/beside.gkp").write_text("p.")
    (tmp_path / "link.gkp").symlink_to("sub/real.gkp")
    workspace, (a,) = loaded(tmp_path, a=include("link.gkp") + include("sub/real.gkp"))
    assert [source.name for source in workspace.root(a).sources] == ["a.gkp", "link.gkp", "sub/beside.gkp"]


def test_two_spellings_of_a_drive_are_one_file():
    workspace = Workspace()
    source = workspace.open("file:///c%3A/My%20Base/a.gkp", "p.")
    assert workspace.find("file:///C:/My Base/a.gkp") is source
    assert source.uri == "file:///c%3A/My%20Base/a.gkp"


def test_only_statements_change_the_meaning(tmp_path):
    workspace, (a, b) = loaded(tmp_path, a=include("b.gkp"), b="p(x).\n")
    root = workspace.root(a)
    before = root.revision, root.meaning_revision
    workspace.replace(b, "% note\np( x ).\n")
    assert root.revision > before[0] and root.meaning_revision == before[1]
    workspace.replace(b, "p(y).")
    assert root.meaning_revision > before[1]


def test_half_typed_includes_are_forgotten(tmp_path):
    workspace, (a, b) = loaded(tmp_path, a=include("b.gk"), b="p.")
    assert workspace.root(a).include_faults
    workspace.replace(a, include("b.gkp"))
    workspace.keep_only([a])
    assert workspace.find((tmp_path / "b.gk").as_uri()) is None
    assert workspace.find(b.uri) is b


def test_the_edits_sent_to_a_worker_add_up_to_the_base(tmp_path):
    rng = random.Random(2)
    workspace, sources = loaded(tmp_path, a="", b="", c="")
    pieces = ["p(a).", "q :- p(X).", "\n", "(", "%", "0.5::", *(include(each.name) for each in sources)]
    root = workspace.root(sources[0])
    mirror, held = Mirror(root, 0), {}
    workspace.listeners.append(mirror.note)
    for _ in range(1500):
        source = rng.choice(sources)
        start = rng.randint(0, len(source.text))
        workspace.edit(
            source, Span(start, min(start + rng.randint(0, 14), len(source.text))), rng.choice(pieces)
        )
        if rng.random() < 0.3:
            edits = mirror.take_edits()
            for statement in edits.removed:
                del held[statement]
            held.update(
                zip(edits.ids, (each.meaning for each in Document(edits.text).statements), strict=True)
            )
            held.update((each.id, None) for each in edits.foreign)
            assert held == {
                each.id: each.meaning for each in root.statements() if isinstance(each.meaning, Rule | None)
            }
