"""Which calculation answers, with what value and flags. Each value is worked out by hand."""

import pytest

from gkp_reasoner import Cycles, Model, Settings
from tests.reasoner.asking import check, report
from tests.reasoner.prover.proving import blamed, checked_answer, checked_report


def inferences(answer):
    return {step.inference for proof in (*answer.proofs_for, *answer.proofs_against) for step in proof.steps}


def test_contraposition_is_flagged_on_the_rule_that_runs_backwards():
    text = (
        "0.9::bird(X) :- penguin(X). -bird(X) :- fish(X). 0.8::fish(a). 0.5::penguin(a). query(penguin(a))."
    )
    answer = checked_answer(text)
    assert answer.components == pytest.approx((0, 0.22, 0.5, 0.28))
    assert (answer.calculation, answer.coverage_status) == ("flat", "unsupported_fragment")
    assert answer.directed == (0.5, 0, 0, 0.5)
    assert answer.flags == ("CONTRAPOSITION",)
    assert "contraposition" in inferences(answer)
    assert blamed(text, "CONTRAPOSITION") == {"0.9::bird(X) :- penguin(X)."}


def test_reasoning_by_cases_is_flagged_on_the_statements_that_take_part():
    text = "0.8::p ; q. r :- p, s. r :- q. s. t :- s. query(r)."
    assert "factoring" in inferences(checked_answer(text))
    assert blamed(text, "FACTORING") == {"0.8::p ; q.", "r :- p, s.", "r :- q."}


def test_equality_is_flagged_on_the_equation():
    assert blamed("0.9::p(a). 0.8::(a = b). c = d. query(p(b)).", "EQUALITY") == {"0.8::(a = b)."}


def test_proofs_that_change_nothing_leave_the_directed_answer_alone():
    text = "0.8::p. q :- p. r :- q, s. r :- q, -s. r :- p. query(r)."
    answer = checked_answer(text)
    assert (answer.confidence, answer.flags, answer.exact, answer.directed) == (0.8, (), True, None)
    assert inferences(answer) == {"application"}


def test_an_event_shared_by_a_directed_proof_and_a_refutation_counts_once():
    check("""
        0.5::wet. 0.6::-dry :- wet. 0.7::-wet :- dry.
        query(-dry).
        % expect: -dry = .44/0/0/.56 flat +CONTRAPOSITION
    """)


def test_the_union_has_no_cap():
    rules = "".join(f"0.1::sign{at} :- ill. -sign{at}. " for at in range(70))
    answer = checked_answer(rules + "query(-ill).")
    assert answer.confidence == pytest.approx(1 - 0.9**70)
    assert "SEARCH_INCOMPLETE" not in answer.flags


def test_exponentially_many_refutations_are_counted_exactly():
    rungs = "".join(f"0.9::n{at + 1} :- n{at}. 0.5::m{at} :- n{at}. n{at + 1} :- m{at}. " for at in range(40))
    answer = checked_answer(rungs + "-n40. query(-n0).")
    assert answer.confidence == pytest.approx(0.95**40)
    assert answer.flags == ("CONTRAPOSITION",)


def test_a_contradiction_elsewhere_proves_nothing():
    check("""
        p. -p. q ; r. s :- q.
        query(s).
        % expect: s = 0/0/0/1 -FACTORING -SEARCH_INCOMPLETE
    """)


def test_a_contested_answer_keeps_its_directed_value():
    check("""
        0.8::p. 0.3::-p. q :- p. -q.
        query(p).
        % expect: p = .5/0/.3/.2 canonical_atom -CONTRAPOSITION
    """)


def test_a_proof_by_equality_sends_a_contested_answer_to_the_fallback():
    check("""
        0.8::p(a). 0.3::-p(a). 0.5::-p(b). a = b :- same. same. 0.8::q(a). 0.3::-q(a).
        query(p(a)).
        % expect: p(a) = .15/0/.65/.2 proof_fallback +EQUALITY +PROOF_FALLBACK +SCRUTINY_INCOMPLETE
        query(q(a)).
        % expect: q(a) = .5/0/.3/.2 canonical_atom -EQUALITY -SEARCH_INCOMPLETE
    """)


def test_names_differ_if_their_being_equal_is_contradictory():
    check("""
        0.9::tall(ann). 0.8::-tall(bob). rivals(X, Y) :- X != Y.
        query(rivals(ann, bob)).
        % expect: rivals(ann, bob) = .72/0/0/.28 +EQUALITY
    """)


def test_a_rule_that_needs_two_names_to_differ_can_make_them_equal():
    check("""
        guest(X) :- present(X), X != host. present(ann). 0.6::-guest(ann). pays(host).
        query(pays(ann)).
        % expect: pays(ann) = .6/0/0/.4 +EQUALITY
    """)


def test_the_exception_of_a_refutation_blocks_it_in_its_own_worlds():
    check("""
        p ; q. 0.9::r :- p, unless(e). r :- q. 0.3::e.
        query(r).
        % expect: r = .63/0/0/.37 flat +FACTORING
    """)


def test_an_exception_may_need_the_prover_itself():
    check("""
        bird(a). 0.7::(a = b). penguin(b). flies(X) :- bird(X), unless(penguin(X)).
        query(flies(a)).
        % expect: flies(a) = .3/0/0/.7 +EQUALITY
    """)


def test_a_default_is_not_turned_against_its_body_by_its_own_exception():
    check("""
        bird(a). 0.9::-flies(a). flies(X) :- bird(X), unless(-flies(X), 2).
        query(bird(a)).
        % expect: bird(a) = 1/0/0/0 -CONTRAPOSITION
    """)


def test_defaults_serve_in_a_case_split():
    check("""
        bird(a) ; bat(a). 0.25::-flies(a).
        flies(X) :- bird(X), unless(-flies(X), 1). flies(X) :- bat(X), unless(-flies(X), 1).
        query(flies(a)).
        % expect: flies(a) = .5/0/.25/.25 +FACTORING
    """)


def test_a_default_read_backwards_does_not_prove_its_own_exception():
    check(
        """
        0.8::-p. t :- -p, unless(p). 0.5::-t.
        query(t).
        % expect: t = .3/0/.5/.2
    """,
        model=Model.ACTIVATION,
    )


CYCLE = "0.7::p :- unless(e, 2). 0.4::-p. q :- p. p :- q. {} query(p)."


@pytest.mark.parametrize(
    ("exception", "pro"),
    [
        ("0.5::e.", 0),
        ("0.49::e.", 0.7),
        ("0.4::e. 0.4::e.", 0.7),  # each proof is held against the limit by itself
        ("0.7::f. 0.7::e :- f.", 0.7),
        ("e :- unless(g). g.", 0.7),
        ("e :- unless(g). g :- unless(h). h.", 0),
        ("e :- unless(g, 1).", 0.7),
        ("e :- f. f :- unless(g, 1).", 0.7),
        ("e :- unless(g, 2).", 0),
        ("e ; f. e :- f.", 0),
    ],
)
def test_the_fallback_checks_exceptions_recursively(exception, pro):
    answer = checked_answer(CYCLE.format(exception), cycles=Cycles.FALLBACK)
    assert answer.calculation == "proof_fallback"
    assert answer.confidence == pytest.approx(pro - 0.4)


def test_an_odd_loop_defeats_itself():
    check("""
        p :- unless(q). q :- unless(r). r :- unless(p). 0.3::p.
        query(p).
        % expect: p = .3/0/0/.7 proof_fallback +EXCEPTION_CYCLE
    """)


@pytest.mark.parametrize(
    ("text", "activation", "compat"),
    [
        ("0.5::b. 0.5::-b. 0.9::h :- b.", 0.45, 0.45),
        ("0.7::b. 0.3::-b. 0.9::h :- unless(b).", 0.27, 0),
        ("0.4::b. 0.9::h :- unless(b).", 0.54, 0.9),
        ("0.9::-h. h :- unless(-h).", -0.8, -0.9),
        ("0.6::p. 0.9::h :- unless(p). 0.8::-h :- p.", -0.12, -0.48),
        ("0.9::h :- unless(-h, 2). 0.3::-h :- unless(h, 3).", 0.33, 0.6),
        ("h :- unless(-h, 3). 0.9::-h :- unless(h, 1).", 1, 1),
        ("0.6::h :- unless(-h, 2). 0.9::-h :- unless(h, 2).", -0.3, 0),
        ("0.6::h :- unless(-h). 0.9::-h :- unless(h).", -0.3, -0.3),
        ("0.9::h :- unless(q). 0.8::q :- unless(h).", 0.9, 0.9),
        ("h :- unless(h).", 0, 0),
        ("h :- unless(-h, tax(bird)). -h :- unless(h, tax(penguin)).", -1, -1),
        ("0.7::h. 0.4::-h. q :- h. h :- q.", 0.3, 0.3),
    ],
)
def test_the_other_models(text, activation, compat):
    for model, confidence in ((Model.ACTIVATION, activation), (Model.COMPAT, compat)):
        answer = checked_answer(text + " query(h).", model=model)
        assert answer.confidence == pytest.approx(confidence), model
        assert (answer.calculation, answer.exact) == ("flat", True)


def test_the_exception_limit_is_an_option():
    text = "0.4::b. 0.9::h :- unless(b). query(h)."
    assert Settings().exception_limit == 0.5
    assert checked_answer(text, model=Model.COMPAT, exception_limit=0.4).confidence == 0
    assert checked_answer(text, exception_limit=0.1).confidence == pytest.approx(0.54)


def test_an_uncertain_instance_that_keeps_a_variable_gives_a_flagged_lower_bound():
    text = "0.5::seen(X) :- here. -seen(X). name(a). name(b). query(-here)."
    answer = checked_answer(text)
    assert answer.confidence == 0.5
    assert not answer.exact
    assert blamed(text, "NON_GROUND") == {"0.5::seen(X) :- here."}


def test_an_open_query_gains_the_answers_that_only_the_prover_finds():
    check("""
        bird(X) :- penguin(X). 0.8::-bird(a). 0.6::-penguin(b). 0.5::(b = c).
        query(-penguin(X)).
        % expect: -penguin(a) = .8/0/0/.2 +CONTRAPOSITION
        % expect: -penguin(b) = .6/0/0/.4 -CONTRAPOSITION -EQUALITY
        % expect: -penguin(c) = .3/0/0/.7 +EQUALITY
    """)


def test_a_general_answer_has_the_named_instances_that_differ_beside_it():
    found, _ = checked_report("0.8::p(X) ; q(X). r(X) :- p(X). r(X) :- q(X). 0.5::-r(a). s(b). query(r(X)).")
    confidences = {answer.literal: answer.confidence for answer in found.answers}
    assert confidences == pytest.approx({"r(X)": 0.8, "r(a)": 0.3})


def test_an_answer_may_be_a_disjunction_of_instances():
    text = "0.8::p(a) ; p(b). p(c). p(c) ; p(d). q(X) :- p(X). query(q(X))."
    definite, either = report(text).answers
    assert (definite.literal, either.literal, either.bindings) == ("q(c)", "q(a) ; q(b)", {"X": "a ; b"})
    assert either.alternatives == ({"X": "a"}, {"X": "b"})
    assert either.components == pytest.approx((0.8, 0, 0, 0.2))
    assert (either.exact, either.flags) == (False, ("FACTORING",))
    assert not any("?" in step.conclusion for proof in either.proofs_for for step in proof.steps)


@pytest.mark.parametrize(
    ("text", "literals"),
    [
        ("f(X) :- X + 2 = 10.", {"f(8)"}),
        ("f(X) :- 7 * X = 7000.", {"f(1000)"}),
        ("f(X) :- X * X = 49.", {"f(7)", "f(-7)"}),
        ("f(X) :- X > 2, X < 5.", {"f(3)", "f(4)"}),
        ("f(X) :- X + Y = 7, X - Y = 3.", {"f(5)"}),
        ("g(N + 1) :- f(N). f(X) :- h(X + 1). h(4).", {"f(3)"}),
        ("f(X) :- X * 2 = 7.", set()),
    ],
)
def test_unknown_numbers_are_tried_and_the_list_is_flagged_as_partial(text, literals):
    found = report(text + " query(f(X)).")
    assert {answer.literal for answer in found.answers} == literals
    assert all(answer.confidence == 1 for answer in found.answers)
    assert [caveat.limit for caveat in found.caveats] == ["arithmetic"]


def test_a_value_that_rests_on_trying_numbers_is_flagged_as_partial():
    answer = checked_answer("0.5::some :- X > 0, X < 3. query(some).")
    assert answer.confidence == 0.75
    assert [(caveat.flag, caveat.limit) for caveat in answer.caveats] == [("SEARCH_INCOMPLETE", "arithmetic")]
