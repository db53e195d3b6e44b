import pytest

from gkp_reasoner.taxonomy import Taxonomy
from tests.server.lints.checking import check, check_fix, check_suggestions, findings_in, related_texts


def test_rules_that_return_to_a_contested_atom():
    (found,) = check("""
        bird(tweety).
        -bird(rex).
        bird(X) :- penguin(X).
        ^^^^^^^^^^^^^^^^^^^^^^ possible-contested-cycle
        0.001::penguin(X) :- bird(X).
    """)
    assert "bird(X) → penguin(X) → bird(X)" in found.message
    assert related_texts(found) == ["0.001::penguin(X) :- bird(X).", "-bird(rex)."]


def test_a_contested_cycle_that_the_facts_close():
    (found,) = check("""
        knows(a, b). knows(b, a). 0.8::smokes(a). 0.3::-smokes(b).
        0.5::smokes(X) :- knows(X, Y), smokes(Y).
        ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ possible-contested-cycle
    """)
    assert "smokes(b) → smokes(a) → smokes(b)" in found.message


@pytest.mark.parametrize(
    "text",
    [
        "p(a). q(X) :- p(X). p(X) :- q(X).",
        "knows(a, b). smokes(b). 0.3::-smokes(a). smokes(X) :- knows(X, Y), smokes(Y).",
        "in(a, b). in(b, c). 0.2::-in(a, c). in(X, Z) :- in(X, Y), in(Y, Z).",
        "isa(a, bird). -isa(b, animal). isa(X, animal) :- isa(X, bird).",
        "p(a, x). -p(z, y). q(X) :- p(X, x). p(X, x) :- q(X).",
        "on(z). -on(s(z)). on(s(T)) :- on(T), unless(-on(s(T))).",
        "on(0). -on(3). on(T + 1) :- on(T), T < 5.",
        "male(a). female(b). -male(X) :- female(X). -female(X) :- male(X).",
        "person(a). -male(a). male(X) ; female(X) :- person(X).",
        "p. -p. 0.0::p :- p.  % gkp: allow(zero-confidence)",
    ],
)
def test_recursion_that_never_returns_to_a_contested_atom(text):
    check(text)


def test_exception_cycles_odd_and_even():
    odd, even = check("""
        p :- unless(q).
        ^^^^^^^^^^^^^^^ possible-exception-cycle
        q :- p.
        a :- unless(b).
        ^^^^^^^^^^^^^^^ possible-exception-cycle
        b :- unless(a).
    """)
    assert "p → q → p" in odd.message
    assert "Whichever side is asked about wins" in even.message
    assert "Whichever" not in odd.message


def test_an_exception_cycle_depends_on_the_facts():
    rule = "wins(X) :- move(X, Y), unless(wins(Y))."
    check(f"move(a, b). move(b, c).\n{rule}")
    check(f"move(a, b). move(b, a).\n{rule}\n{'^' * len(rule)} possible-exception-cycle")


@pytest.mark.parametrize(
    "text",
    [
        "a :- unless(b, 2). b :- unless(a, 1).",
        "a :- unless(b, tax(penguin)). b :- unless(a, tax(bird)).",
        "bird(t). flies(X) :- bird(X), unless(-flies(X)). -flies(t).",
    ],
)
def test_priorities_break_an_exception_cycle_and_a_gate_is_none(text):
    check(text)


def test_clauses_that_can_factor():
    first, _ = check("""
        r(X, Y).
        p(X) ; p(Y) :- r(X, Y).
               ^^^^ possible-factoring
        s(a) :- -s(Y), r(Y, _).
                ^^^^^ possible-factoring
    """)
    assert "`p(X)` or `p(Y)`" in first.message


@pytest.mark.parametrize(
    "text",
    [
        "f(a, b). g(X, Z) :- f(X, Y), f(Y, Z).",
        "p(a) ; p(b).",
        "older(a, b). -older(X, Y) :- older(Y, X).",
        "size(a, 1). n(2). -size(X, M) :- size(X, N), n(M), M != N.",
        "size(a, 1). n(2). -size(X, M) :- size(X, N), n(M), M > N.",
        "colour(a, red). differ(red, blue). -colour(X, D) :- colour(X, C), differ(C, D).",
        "-n(z). n(s(X)) :- -n(X).",
    ],
)
def test_clauses_that_cannot_factor(text):
    check(text)


def test_a_constraint_concludes_its_last_literal():
    check("""
        p(a). q(a).
        :- p(X), q(X).
                 ^^^^ order-dependent-clause
    """)
    check_fix("p(a). q(a).\n:- p(X), q(X).", "p(a). q(a).\n-q(X) :- p(X).")
    check_fix("p. r.\nn: 0.5::-p ; -q :- r.", "p. r.\nn: 0.5::-q :- p, r.")


def test_a_clause_with_a_comment_is_not_rewritten():
    check_suggestions("p. q.\n:- p, /* why */ q.")


@pytest.mark.parametrize(
    "text", ["p. :- p.", "age(a, 3). :- age(_, N), N < 0.", "isa(a, b). :- isa(X, b), q(X).", "p. q ; -p."]
)
def test_a_clause_with_one_possible_conclusion(text):
    check(text)


def test_a_default_that_blocks_itself():
    check("""
        b(t).
        f(X) :- b(X), unless(f(X), 2).
                             ^^^^ self-blocking-default
        g(X) :- b(X), unless(b(X)).
                             ^^^^ self-blocking-default
        h(X) :- b(X), unless(-b(X)).
    """)
    check_suggestions("p :- unless(p).", "p :- unless(-p).")


@pytest.mark.parametrize(
    ("first", "second", "outcome"),
    [
        (", 2", ", 2", "the result is ignorance"),
        ("", "", "the result is conflict"),
        (", 2", "", "`-p(X)` wins"),
        ("", ", 2", "`p(X)` wins"),
        (", tax(quaker)", ", tax(republican)", "count as equal"),
    ],
)
def test_opposed_defaults_say_what_comes_of_them(first, second, outcome):
    unless = f"unless(p(X){second})"
    (found,) = check(f"""
        q(n). r(n).
        p(X) :- q(X), unless(-p(X){first}).
        -p(X) :- r(X), {unless}.
                       {"^" * len(unless)} opposed-defaults
    """)
    assert outcome in found.message
    assert related_texts(found) == [f"unless(-p(X){first})"]


def test_one_contest_gives_one_warning():
    rules = [
        f"{sign}p :- {premise}, unless({other}p)."
        for premise in "abc"
        for sign, other in (("", "-"), ("-", ""))
    ]
    (found,) = findings_in("a. b. c.\n" + "\n".join(rules))
    assert len(found.related) == 5


@pytest.mark.parametrize(
    "rules",
    [
        "p(X) :- q(X), unless(-p(X), 1). -p(X) :- r(X), unless(p(X), 2).",
        "p(X) :- q(X), unless(-p(X), tax(bird)). -p(X) :- r(X), unless(p(X), tax(penguin)).",
        "-p(0) :- unless(p(0)). p(T) :- p(S), age(S, T), unless(-p(T)).",
        "p(a) :- unless(-p(a)). -p(b) :- unless(p(b)).",
        "p(X) :- q(X), unless(-p(X)). -p(X) :- -q(X), unless(p(X)).",
        "p(X) :- q(X), unless(-p(X)), unless(r(X)). -p(X) :- r(X), unless(p(X)).",
        "p(X) :- age(X, N), N < 9, unless(-p(X)). -p(X) :- age(X, N), N >= 9, unless(p(X)).",
        "p(0). -p(7). p(T) :- p(S), age(S, T), unless(-p(T)). -p(T) :- -p(S), age(S, T), unless(p(T)).",
    ],
)
def test_defaults_that_are_ranked_or_never_meet(rules):
    check(f"q(a). -q(b). r(a). age(a, 3).\n{rules}")


CONTEST = "o(t). b(t). s(t).\nf(X) :- b(X), unless(-f(X), 3).\n-f(X) :- o(X), unless(f(X), 2).\n"


def test_a_weak_rule_switches_off_a_priority():
    (found,) = check(CONTEST + "0.1::-f(X) :- s(X).\n^^^^^^^^^^^^^^^^^^^ overridden-priority")
    assert related_texts(found) == ["unless(f(X), 2)", "unless(-f(X), 3)"]


def test_weak_facts_do_so_too_and_give_one_warning():
    check(CONTEST + "0.1::-f(t).\n^^^^^^^^^^^ overridden-priority\n0.2::-f(u).")
    check("""
        0.6::p :- unless(-p, 2).
        0.3::p.
        ^^^^^^^ overridden-priority
        0.9::-p.
    """)


@pytest.mark.parametrize(
    "text",
    [
        CONTEST + "-f(X) :- s(X).",
        CONTEST + "0.1::f(X) :- s(X).",
        CONTEST + "-b(u). 0.1::-f(X) :- -b(X).",
        "b(t). p(t). f(X) :- b(X), unless(-f(X), 2). 0.9::-f(X) :- p(X).",
        "b(t). f(X) :- b(X), unless(-f(X), 2). 0.5::f(u). 0.5::-f(t).",
    ],
)
def test_ordinary_statements_that_change_no_contest(text):
    check(text)


def test_repeats_say_what_they_do_to_the_number():
    fact, rule = check("""
        0.5::p(a). q(a).
        0.5::p(a).
        ^^^^^^^^^^ repeated-statement
        0.9::r(X) :- p(X), q(X).
        0.9::r(Y) :- q(Y), p(Y).
        ^^^^^^^^^^^^^^^^^^^^^^^^ repeated-statement
        0.9::r(Z) :- p(Z), q(Z).
    """)
    assert "twice" in fact.message
    assert "0.5 to 0.75." in fact.message
    assert "3 times" in rule.message
    assert "0.9 to 0.999." in rule.message
    check_suggestions("0.5::p.\n  0.5::p.\nq.\n", "0.5::p.\nq.\n")


@pytest.mark.parametrize(
    "text",
    [
        "p. p.",
        "0.5::p. 0.6::p.",
        "a: 0.5::p. b: 0.5::p.",
        "0.5::p. 0.5::-p.",
        "e(a, b). 0.5::r(X) :- e(X, _). 0.5::r(X) :- e(_, X).",
        "0.5::p :- unless(q, 1). 0.5::p :- unless(q, 2).",
    ],
)
def test_statements_that_are_no_repeats(text):
    check(text)


def test_zero_confidence_is_the_only_warning_for_what_it_leaves_undefined():
    check("""
        0.0::p(a).
        ^^^ zero-confidence
        q(X) :- p(X).
        1e-9::r.
    """)
    check_suggestions("q.\r\n0.0::p.\r\n", "q.\r\n")


def test_classes_are_those_of_the_taxonomy_in_use():
    text = "p :- unless(-p, tax(wyvern_kin)).\n-p :- unless(p, tax(drake_kin))."
    assert [each.lint for each in findings_in(text)] == ["unknown-class"] * 2
    check(text, taxonomy=Taxonomy.from_text("wyvern_kin < drake_kin"))
    check("""
        p :- unless(-p, tax(brid, 1)).
                            ^^^^ unknown-class
        q :- unless(-q, tax(brid, 2)).
    """)
