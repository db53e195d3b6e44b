"""What the author is told of a cycle, and the setting that chooses its value."""

import pytest

from tests.server.editor import eventually
from tests.server.test_run import answers, save

RIVALS = "0.6::cat. 0.7::dog.\n-dog :- cat.\n-cat :- dog.\nmeows :- cat.\nquery(meows).\nquery(dog).\n"
SETTLED = "0.7::f(a, b). 0.4::-f(a, b).\nf(Y, X) :- f(X, Y).\nquery(f(X, Y)).\n"


def test_an_unresolved_share_is_one_warning_and_stands_beside_the_fallback(gkp):
    answer, _ = answers(gkp("run", save("a.gkp", RIVALS), "--json"))
    assert answer["unresolved"] == pytest.approx(0.42) and answer["fallback"]["confidence"] == pytest.approx(
        0.6
    )
    out = gkp("run", "a.gkp", "--query", "meows").out
    assert "(0.42 unresolved)" in out and "Proofs alone give +0.600" in out and out.count("⚠") == 1
    (finding,) = gkp("check", "a.gkp", "--json").json["findings"]
    assert (finding["lint"], finding["severity"], finding["line"]) == ("contested-cycle", "warning", 2)
    assert "in 0.42 of the worlds" in finding["message"]


def test_a_settled_cycle_is_information_and_exact(gkp):
    found = answers(gkp("run", save("a.gkp", SETTLED), "--json"))
    assert all(answer["unresolved"] == 0 and "fallback" not in answer for answer in found)
    assert "⚠" not in gkp("run", "a.gkp").out
    done = gkp("check", "a.gkp", "--json")
    (finding,) = done.json["findings"]
    assert (done.status, finding["severity"]) == (0, "info") and "the value is exact" in finding["message"]


def test_the_option_comes_before_the_project_file(gkp):
    def calculation(*options):
        return answers(gkp("run", "sub/a.gkp", "--json", *options))[0]["calculation"]

    save("sub/a.gkp", RIVALS + "% expect: dog = ? proof_fallback\n")
    assert (calculation(), calculation("--cycles", "fallback")) == ("canonical_atom", "proof_fallback")
    save("gkp.toml", 'cycles = "fallback"')
    assert (calculation(), calculation("--cycles", "well-founded")) == ("proof_fallback", "canonical_atom")
    assert gkp("test", "sub").status == 0 and "from proofs only" in gkp("check", "sub").out
    save("gkp.toml", 'cycles = "paper"')
    assert gkp("run", "sub/a.gkp").err.startswith("gkp.toml:1:1: warning: `cycles` must be")


async def test_the_editor_follows_its_setting_and_the_project_file(editor):
    document = await editor.open("a.gkp", SETTLED)

    async def is_in(state):
        return (await document.settled())[0]["state"] == state

    assert await is_in("answered")
    editor.write("gkp.toml", 'cycles = "fallback"')
    await eventually(lambda: is_in("warned"))
    await editor.configure(cycles="well-founded")
    assert await is_in("answered")
