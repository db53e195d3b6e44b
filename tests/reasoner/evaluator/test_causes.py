"""Flags, conflict sources and proofs point at the statements behind them."""

import pytest

from gkp_reasoner import Flag, Model, Reasoner, Settings
from gkp_reasoner.report import Stake
from tests.reasoner.asking import queries_of, statements_of


def ask(text, **settings):
    """The only answer, and a function from statement ids to their texts."""
    statements = statements_of(text)
    reasoner = Reasoner(statements, Settings(model=Model.THRESHOLD, **settings))
    (found,) = reasoner.ask(*queries_of(statements)).answers
    texts = {statement.id: statement.text for statement in statements}
    return found, lambda ids: {texts[each] for each in ids}


def caveat(found, flag):
    (only,) = (each for each in found.caveats if each.flag is flag)
    return only


def test_a_conflict_source_names_both_sides():
    found, texts = ask("0.7::a. 0.4::-a. 0.9::other. b :- a, other. query(b).")
    (source,) = found.conflict_sources
    assert (source.atom, source.conflict) == ("a", pytest.approx(0.4))
    assert (texts(source.statements_for), texts(source.statements_against)) == ({"0.7::a."}, {"0.4::-a."})


def test_proofs_come_strongest_first_on_each_side():
    found, texts = ask("0.5::a. 0.8::p :- a. 0.6::p. 0.3::-p. query(p).")
    assert [proof.strength for proof in found.proofs_for] == pytest.approx([0.6, 0.4])
    steps = found.proofs_for[1].steps
    assert [(step.conclusion, step.premises) for step in steps] == [("a", ()), ("p", (0,))]
    assert texts(step.statement for step in found.proofs_against[0].steps) == {"0.3::-p."}


@pytest.mark.parametrize(
    ("loop", "rest", "flag"),
    [
        ({"p :- q.", "q :- p."}, "0.5::q. 0.2::-q. r.", Flag.CONTESTED_CYCLE),
        ({"p :- unless(q).", "q :- p."}, "r.", Flag.EXCEPTION_CYCLE),
        ({"p :- unless(q).", "q :- unless(p)."}, "r.", Flag.CREDULOUS),
    ],
)
def test_a_cycle_names_its_atoms_and_statements(loop, rest, flag):
    found, texts = ask(f"{' '.join(sorted(loop))} {rest} query(p).")
    assert set(caveat(found, flag).atoms) == {"p", "q"}
    assert texts(caveat(found, flag).statements) == loop
    assert found.exact == (flag is not Flag.EXCEPTION_CYCLE)


def test_a_loop_that_nothing_derives_is_no_cycle():
    found, _ = ask("0.5::p. 0.2::-p. p :- q. q :- p, missing. query(p).")
    assert found.exact
    assert found.flags == (Flag.CONTESTED,)


def test_a_priority_breaks_a_loop_of_exceptions():
    text = "p :- unless(q, 2). q :- unless(p, 1). "
    assert [ask(f"{text} query({atom}).")[0].confidence for atom in "pq"] == [1, 0]


def test_the_directed_reading_names_the_rule_it_does_not_run_backwards():
    found, texts = ask("0.8::a. b :- a. 0.5::-b. 0.1::-c. c :- a. query(c).")
    assert texts(caveat(found, Flag.DIRECTED_READING).statements) == {"b :- a.", "0.5::-b."}


@pytest.mark.parametrize(
    ("threshold", "stake"), [(0.3, Stake.ACCEPT), (0.5, Stake.DEFER), (0.71, Stake.REJECT)]
)
def test_stake(threshold, stake):
    found, _ = ask("0.7::a. 0.4::-a. b :- a. query(b).", envelope=True)
    assert found.envelope == pytest.approx((0.3, 0.7))
    assert found.stake(threshold) is stake


def test_what_rests_on_a_default_that_is_left_out_makes_no_cycle():
    found, _ = ask("""r :- t. t :- t, unless(q, 4). t :- unless(-t, 1).
        0.7::w :- unless(r, 3). 0.7::q :- unless(w, 2). query(q).""")
    assert found.exact
    assert found.confidence == pytest.approx(0.21)


@pytest.mark.parametrize("gates", [("tax(penguin)", "0"), ("tax(penguin)", "tax(fish)")])
def test_each_gate_of_a_default_counts_whatever_their_order(gates):
    for first, second in (gates, gates[::-1]):
        found, _ = ask(
            f"0.8::q :- unless(-q, {first}), unless(-q, {second}). -q :- unless(q, tax(bird)). query(q)."
        )
        assert found.components == pytest.approx((0.8, 0.2, 0, 0))


def test_a_confidence_that_rests_on_a_conflict_lies_outside_its_envelope():
    found, _ = ask("0.7::s. 0.4::-s. calm :- unless(s), unless(-s). query(calm).", envelope=True)
    assert found.confidence == pytest.approx(0.7)
    assert found.envelope == pytest.approx((0.3, 0.3))


def test_a_search_that_was_cut_off_defers_at_any_stake():
    found, _ = ask("s :- unless(X < 3). query(s).", envelope=True)
    assert {found.stake(level) for level in (-1, 0.5)} == {Stake.DEFER}
