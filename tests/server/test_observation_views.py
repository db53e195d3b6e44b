"""Observations in the panel, on their own lines and in `gkp explain`. Every figure is Bayes' rule by hand."""

import pytest
from pygls.exceptions import JsonRpcException
from pytest import approx

from tests.server.editor import eventually

GARDEN = """\
0.2::rain ; 0.3::sprinkler.
0.9::wet :- rain.
0.4::wet :- sprinkler.
0.8::clouds :- rain.
0.5::monday.
evidence(monday).
evidence(wet).
query(rain).
"""
UNOBSERVED = GARDEN.replace("evidence(monday).\nevidence(wet).\n", "")


async def ask(document, method, **params):
    return await document.editor.request(f"gkp/{method}", {"uri": document.uri, **params})


def key_of(reply, text):
    return next(key for key, each in reply["statements"].items() if each["text"] == text)


def shifts(reply):
    return [(each["observation"], each["on"], each["text"]) for each in reply["observations"]]


async def see_hints(document, expected):
    async def shown():
        hints = {hint.position.line + 1: hint.label for hint in await document.hints()}
        return {line: hints.get(line) for line in expected} == expected

    await eventually(shown)


async def test_an_evidence_line_shows_its_chance_and_follows_edits(editor):
    document = await editor.open("a.gkp", GARDEN)
    await see_hints(document, {6: "prior chance 0.50", 7: "prior chance 0.30"})
    document.replace("(wet)", "(wet, false)")
    await see_hints(document, {7: "prior chance 0.70"})
    document.replace("0.9::wet", "0.4::wet")
    await see_hints(document, {6: "prior chance 0.50", 7: "prior chance 0.80"})


async def test_a_chance_is_marked_old_while_queries_wait_to_be_run(editor):
    document = await editor.open("a.gkp", GARDEN)
    await see_hints(document, {7: "prior chance 0.30"})
    await editor.configure(run="onSave")
    document.replace("0.9::wet", "0.4::wet")
    await see_hints(document, {7: "old: prior chance 0.30"})
    document.save()
    await see_hints(document, {7: "prior chance 0.20"})


async def test_observations_are_ranked_and_a_switch_is_only_a_preview(editor):
    document = await editor.open("a.gkp", GARDEN)
    listed = await ask(document, "observations")
    assert shifts(listed) == [("evidence(wet).", True, "+0.40"), ("evidence(monday).", True, "0.00")]
    clouds = next(each for each in listed["checks"] if each["literal"] == "clouds")
    assert [clouds[name] for name in ("chance", "if_true", "if_false")] == approx([0.48, 1, 0.12 / 0.52])

    off = [key_of(listed, "evidence(wet).")]
    assert (await ask(document, "explain", off=off))["answer"]["confidence"] == approx(0.2)
    switched = await ask(document, "observations", off=off)
    assert shifts(switched)[0] == ("evidence(wet).", False, "+0.40")
    assert {each["literal"]: each["chance"] for each in switched["checks"]}["wet"] == approx(0.3)
    assert (await ask(document, "rank", off=off))["influences"][0]["shift"] == approx(-0.2)
    assert (await ask(document, "explain"))["answer"]["confidence"] == approx(0.6)
    with pytest.raises(JsonRpcException, match="keys of statements"):
        await ask(document, "explain", off="wet")


async def test_a_slider_and_a_switch_work_together(editor):
    document = await editor.open("a.gkp", GARDEN + "evidence(clouds, false).\n")
    preview = {"statement": key_of(await ask(document, "rank"), "0.9::wet :- rain."), "confidence": 0.6}
    off = [key_of(await ask(document, "observations"), "evidence(clouds, false).")]
    assert (await ask(document, "explain", off=off, preview=preview))["answer"]["confidence"] == approx(0.5)
    listed = await ask(document, "observations", off=off, preview=preview)
    assert ("evidence(wet).", True, "+0.30") in shifts(listed)


async def test_impossible_evidence_can_be_switched_off(editor):
    document = await editor.open("a.gkp", GARDEN + "evidence(monday, false).\n")
    shown, listed = await ask(document, "explain"), await ask(document, "observations")
    assert (shown["observed"], shown["answer"], listed["checks"]) == (True, None, None)
    assert [text for *_, text in shifts(listed)] == ["no value"] * 3
    off = [key_of(listed, "evidence(monday, false).")]
    assert (await ask(document, "explain", off=off))["answer"]["confidence"] == approx(0.6)
    assert shifts(await ask(document, "observations", off=off))[-1][1:] == (False, "no value")


async def test_a_choice_has_no_one_confidence_to_set(editor):
    document = await editor.open("a.gkp", GARDEN)
    shown = await ask(document, "explain")
    key = key_of(shown, "0.2::rain ; 0.3::sprinkler.")
    assert not shown["statements"][key]["adjustable"] and not shown["statements"][key]["editable"]
    with pytest.raises(JsonRpcException, match="Only a fact or a rule"):
        await ask(document, "explain", preview={"statement": key, "confidence": 0.9})
    with pytest.raises(JsonRpcException, match="Only the confidence"):
        await ask(document, "confidenceEdit", statement=key, confidence=0.9)
    ranking = await ask(document, "rank")
    assert ranking["untried"] == 0 and key in ranking["needed"]


async def test_the_pages_take_the_evidence_in(editor):
    document = await editor.open("a.gkp", GARDEN)
    page = (await editor.command("gkp.explain", {"uri": document.uri}))["markdown"]
    assert "### Observations" in page and "### What to check next" in page
    await editor.command("gkp.crossCheck", {"uri": document.uri})
    assert "**agrees**" in editor.shown_pages[-1] and "0.600" in editor.shown_pages[-1]


@pytest.mark.parametrize(
    ("statement", "column"), [("0.7::a ; 0.6::b.", 0), ("evidence(p(X)).", len("evidence(p("))]
)
async def test_a_bad_choice_or_observation_is_an_error_at_its_place(editor, statement, column):
    document = await editor.open("a.gkp", f"0.5::p(1).\n{statement}\nquery(p(1)).\n")
    (error,) = await document.diagnostics()
    assert (error.severity, error.range.start.line, error.range.start.character) == (1, 1, column)


def test_explain_prints_both_lists(gkp, write):
    write("a.gkp", GARDEN)
    lines = [line.strip() for line in gkp("explain", "a.gkp").out.splitlines()]
    assert lines[lines.index("Observations") + 1] == "+0.400 (from +0.200) by evidence(wet). [a.gkp:7]"
    assert "clouds: +1.000 if it holds (chance 0.480), +0.231 if not" in lines
    (query,) = gkp("explain", "a.gkp", "--json", "--evidence", "not clouds").json["queries"]
    listed = query["explanations"][0]
    assert {each["observation"]: each["shift"] for each in listed["observations"]} == approx(
        {
            "evidence(clouds, false).": 0.12 / 0.52 - 0.6,
            "evidence(wet).": 0.12 / 0.52 - 0.04 / 0.84,
            "evidence(monday).": 0,
        }
    )
    assert [each["literal"] for each in listed["checks"]] == ["sprinkler"]


def test_without_evidence_the_checks_are_asked_for(gkp, write):
    write("a.gkp", UNOBSERVED)
    assert "check next" not in gkp("explain", "a.gkp").out
    assert "wet: +0.600 if it holds (chance 0.300), +0.029 if not" in gkp("explain", "a.gkp", "--next").out
