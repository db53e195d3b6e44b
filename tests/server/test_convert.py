import json
from pathlib import Path

import pytest

CASES = Path(__file__).parents[1] / "cases"


def write(folder, **files):
    for name, text in files.items():
        (folder / name.replace("_", ".")).write_text(text, encoding="utf-8")


def values(done):
    keys = ("literal", "support_for", "support_against", "conflict", "ignorance", "calculation")
    return [[[answer[key] for key in keys] for answer in query["answers"]] for query in done.json["queries"]]


@pytest.mark.parametrize(
    "case", ["defaults/penguin", "defaults/mixed-side", "first-order/constraint", "support/ie1-two-instances"]
)
def test_a_round_trip_keeps_the_answers(gkp, tmp_path, case):
    original = str(CASES / f"{case}.gkp")
    write(tmp_path, a_json=gkp("convert", original, "--to", "json").out)
    write(tmp_path, a_gkp=gkp("convert", "a.json", "--to", "gkp").out)
    wanted = values(gkp("run", original, "--json"))
    assert (
        wanted and values(gkp("run", "a.json", "--json")) == values(gkp("run", "a.gkp", "--json")) == wanted
    )


def test_includes_are_written_out_without_their_queries(gkp, tmp_path):
    write(
        tmp_path, a_gkp=':- include("b.p").\nquery(q).', b_p="fof(n, axiom, é => q). fof(c, conjecture, r)."
    )
    done = gkp("convert", "a.gkp", "--to", "json")
    assert (done.status, done.err) == (0, "")
    assert json.loads(done.out) == [{"@question": ["q"]}, {"@name": "n", "@logic": [["é"], "=>", ["q"]]}]


def test_what_cannot_be_converted_is_an_error_with_its_place(gkp, tmp_path):
    write(tmp_path, a_gkp="p.\n  and(a, b).\n", b_js='[["p"],\n ["q" 1]]')
    done = gkp("convert", "a.gkp", "--to", "json")
    assert (done.status, json.loads(done.out)) == (1, [["p"]])
    assert done.err.startswith("a.gkp:2:3: This statement is left out")
    done = gkp("convert", "b.js", "--to", "gkp")
    assert (done.status, done.out) == (1, "p.\n")
    assert done.err.startswith("b.js:2:7: Expected `,`")


def test_what_gk_would_refuse_is_a_warning(gkp, tmp_path):
    write(tmp_path, a_gkp="0.0::p.\nq [role(mine)].\nquery(p).\nquery(q).")
    done = gkp("convert", "a.gkp", "--to", "json")
    assert done.status == 0 and len(json.loads(done.out)) == 4
    assert [line[:18] for line in done.err.splitlines()] == [f"a.gkp:{n}:1: warning" for n in (1, 2, 4)]
