"""The scanner's regular expression, the plain reader and the tokeniser are held equal to the grammar."""

import random
import subprocess
import sys
from collections import Counter

import pytest

from gkp_grammar.diagnosing.misreadings import warnings_in
from gkp_grammar.document import Document
from gkp_grammar.lexing.boundaries import statement_extent
from gkp_grammar.lexing.tokens import Tokeniser
from gkp_grammar.parsing.fast_parser import read_plain
from gkp_grammar.parsing.flat_rules import read_flat_rules
from gkp_grammar.parsing.lowering import lower
from gkp_grammar.parsing.parser import read_with_grammar
from gkp_grammar.statements import Problem, ProbLogStatement
from tests.grammar.generated_text import damaged, flat_fact, knowledge_base, statement


@pytest.mark.parametrize("seed", range(5))
def test_the_plain_reader_agrees_with_the_grammar(seed):
    rng, accepted = random.Random(seed), 0
    for _ in range(1000):
        text = damaged(rng, statement(rng), rng.choice([0, 0, 1, 2]))
        if meaning := read_plain(text):
            accepted += 1
            assert repr(meaning) == repr(read_with_grammar(text)), text
    assert accepted > 100


@pytest.mark.parametrize("seed", range(3))
def test_the_plain_reader_agrees_on_choices_and_evidence(seed):
    rng, kinds = random.Random(seed), Counter()
    literals = ["a", "-b(c)", "p(X, _)", "q(1, [d])", "X = a", "1 < 2", "true", "query(a)", "not(a)"]
    for _ in range(600):
        prefixes = rng.choices(["0.2::", "0.5::", "0::", "1::", ""], [5, 3, 1, 1, 1], k=rng.randint(2, 3))
        heads = " ; ".join(prefix + rng.choice(literals) for prefix in prefixes)
        choice = rng.choice(["", "n: "]) + heads + rng.choice([".", " :- r(X, _).", " :- s, unless(t, 2)."])
        evidence = f"evidence({rng.choice(literals)}{rng.choice(['', ', true', ', false', ', a'])})."
        for text in (damaged(rng, each, rng.choice([0, 0, 1])) for each in (choice, evidence)):
            if meaning := read_plain(text):
                kinds[type(meaning).__name__] += 1
                assert repr(meaning) == repr(read_with_grammar(text)), text
    assert min(kinds["Choice"], kinds["Evidence"]) > 30


@pytest.mark.parametrize("seed", range(5))
def test_every_statement_of_a_document_is_what_the_grammar_says(seed):
    rng = random.Random(seed)
    for _ in range(100):
        text = knowledge_base(rng, 2) + "\n".join(flat_fact(rng) for _ in range(3))
        for found in Document(damaged(rng, text, 2)).statements:
            assert repr(found.meaning or found.problem) == repr(read_with_grammar(found.text))


@pytest.mark.parametrize("seed", range(5))
def test_flat_rules_agree_with_the_grammar(seed):
    rng, accepted = random.Random(seed), Counter()
    names = ["a", "b_1", "cD", "p", "q", "mod", "is", "true", "nota", "not", "query", "unless", "use_module"]
    terms = ["a", "X", "Y_1", "X", "3", "0.50", "'x, y)'", "'A'", "mod", "_", "'?:X'"]

    def joined(item):
        return rng.choice([", ", ","]).join(item() for _ in range(rng.randint(1, 3)))

    def literal():
        args = rng.choice(["", f"({joined(lambda: rng.choice(terms))})"])
        return rng.choice(["", "", "-"]) + rng.choice(names[: rng.choice([5, 5, None])]) + args

    for _ in range(800):
        head = rng.choice(["", "0.7::", "1.0 :: "]) + literal()
        text = rng.choice(
            [head, head + rng.choice([" :- ", ":-"]) + joined(literal), f"query({joined(literal)})"]
        )
        text = damaged(rng, f" {text}.\n", rng.choice([0, 1, 1, 2]))
        for found, start in zip(*read_flat_rules(text, 0, len(text)), strict=True):
            accepted[type(found.meaning).__name__] += 1
            assert repr(found.meaning) == repr(read_with_grammar(found.text)), text
            assert statement_extent(Tokeniser(text), start)[0] == start + len(found.text), text
            assert not warnings_in(found)
    assert min(accepted["Rule"], accepted["Query"]) > 30


@pytest.mark.parametrize("seed", range(5))
def test_well_formed_statements_are_never_cut(seed):
    rng = random.Random(seed)
    for _ in range(60):
        # Even with every line at the margin, except before a minus, which would start a negative fact.
        written = [statement(rng) for _ in range(4)]
        written = [
            text if "-" in text else text.replace("\n  ", "\n").replace("\n ", "\n") for text in written
        ]
        statements = Document(rng.choice([" ", "\n"]).join(written)).statements
        assert [found.text for found in statements] == written
        assert not any(isinstance(read_with_grammar(text), Problem) for text in written)


def test_plain_files_do_not_load_lark():
    text = """% A comment.
        :- include("more.gkp").
        0.7::-p(a, 3).  n: q(f(X), [1, -2|_], 'A b').
        0.9::flies(X) ; swims(X) :-
            bird(X), X != tux, unless(-flies(X), tax(bird, 1)).
        query(flies(X))."""
    script = f"""if True:
        import sys
        from gkp_grammar.document import Document
        document = Document({text!r})
        print(len(document.statements), len(document.broken), "lark" in sys.modules)"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["5", "0", "False"]


def test_a_long_run_of_flat_facts_is_read_whole_and_in_place():
    rng = random.Random(0)
    written = [
        rng.choice([flat_fact(rng), f"p(a{i},b{i}).", "p('?:X').", f"0.5::a{i} :- b, p(X)."])
        for i in range(4000)
    ]
    text = "".join(fact + rng.choice(["\n", "\r\n ", "", " % note\n"]) for fact in written)
    document = Document(text)
    assert [text[slice(*document.span_of(found.id))] for found in document.statements] == written
    assert [repr(found.meaning) for found in document.statements] == [
        repr(read_plain(fact) or read_with_grammar(fact)) for fact in written
    ]


@pytest.mark.parametrize("seed", range(3))
def test_the_fast_paths_agree_with_the_problog_reading(seed):
    rng = random.Random(seed)
    written = [rng.choice([flat_fact, statement])(rng) for _ in range(600)] + [
        "p(1.0, -2).",
        'p("a").',
        "p(-1.5).",
    ]
    statements = Document("\n".join(written), problog=True).statements
    fast = [found for found in statements if not isinstance(found, ProbLogStatement)]
    assert len(fast) > 50
    for found in fast:
        assert repr(found.meaning) == repr(lower(found.text, True).meaning._replace(order=None)), found.text
