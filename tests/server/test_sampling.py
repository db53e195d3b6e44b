import pytest

CONTESTED = "0.5::bird(a).\n0.5::-bird(a).\n0.9::flies(X) :- bird(X).\nquery(flies(X)).\n"
ODD_LOOP = "p :- unless(q). q :- unless(r). r :- unless(p).\nquery(p).\n"


@pytest.fixture
def sample(gkp, tmp_path):
    def run(text, *options):
        (tmp_path / "a.gkp").write_text(text, encoding="utf-8")
        return gkp("sample", "a.gkp", *options)

    return run


def test_the_threshold_model_as_json(sample):
    done = sample(CONTESTED, "--model", "threshold", "--worlds", "500", "--seed", "3", "--json")
    assert (done.status, done.json["model"], done.json["worlds"], done.json["seed"]) == (
        0,
        "threshold",
        500,
        3,
    )
    ((answer,),) = [query["answers"] for query in done.json["queries"]]
    assert (answer["bindings"], answer["ignorance"], answer["worlds"]) == ({"X": "a"}, 1, 500)


def test_the_activation_model_as_json(sample):
    (answer,) = sample(CONTESTED, "--model", "activation", "--json").json["queries"][0]["answers"]
    assert sum(answer["cells"].values()) == 10_000 and answer["unresolved"] == 0
    assert answer["confidence"] == answer["cells"]["query_only"] / 10_000 == pytest.approx(0.45, abs=0.02)
    (answer,) = sample(ODD_LOOP, "--model", "activation", "--json").json["queries"][0]["answers"]
    assert (answer["confidence"], answer["bounds"], answer["unresolved"]) == (None, [0, 1], 10_000)


def test_as_text(sample):
    assert "conflict 0.000  ignorance 1.000" in sample(CONTESTED, "--query", "flies(a)").out
    assert "unresolved 1.000" in sample(ODD_LOOP, "--model", "activation").out
    assert "outside the sampler's fragment\n    p is on a cycle" in sample(ODD_LOOP).out


@pytest.mark.parametrize(
    "option", [("--worlds", "0"), ("--worlds", "1e3"), ("--model", "auto"), ("--seed", "x")]
)
def test_wrong_usage(sample, option):
    assert sample(CONTESTED, *option).status == 2


async def cross_check(editor, text):
    document = await editor.open("a.gkp", text)
    page = (await editor.command("gkp.crossCheck", {"uri": document.uri}))["markdown"]
    assert editor.shown_pages[-1] == page
    return page


async def test_the_editor_sets_both_models_beside_the_reported_value(editor):
    page = await cross_check(editor, CONTESTED.replace("(a)", "('<img src=x>')"))
    assert "## `flies('<img src=x>')`" in page and "**agrees**" in page
    assert "| Reported | Threshold | Activation |" in page
    assert "| confidence | 0.000 | ≈0.000 | ≈+0.4" in page and "| ignorance | 1.000 | 1.000 |" in page


async def test_the_editor_says_when_a_sampler_is_outside_its_fragment(editor):
    page = await cross_check(editor, ODD_LOOP)
    assert "- Threshold: outside its fragment." in page and "unresolved 1.000" in page
    assert "**agrees**" not in page


async def test_the_editor_explains_a_difference(editor):
    page = await cross_check(editor, "0.8::-bird. bird :- penguin.\nquery(-penguin).")
    assert "**differs**" in page and "The directed value agrees." in page
