import random
from pathlib import Path

import pytest

from gkp_grammar.document import Document
from gkp_grammar.lexing.tokens import code_tokens
from gkp_grammar.parsing.outline import outline
from gkp_grammar.statements import Directive, Span
from gkp_server.navigation.indexing import index as index_module
from gkp_server.navigation.indexing.index import Role, index_of, indexing
from gkp_server.navigation.indexing.mentions import mentions
from gkp_server.navigation.indexing.names import Name
from gkp_server.navigation.indexing.tolerant_parser import PartialParse
from gkp_server.workspace.workspace import Workspace

STATEMENTS = [
    "p(a).", "0.5::-p(b).", "q(a, f(b)).", "p(X) :- q(X, _), unless(r, tax(bird)).", "query(p(c)).",
    ":- p(X), q(X, a).", "r ; -p(a).", "n: r.", "p(", "% note", ':- include("x").',
]  # fmt: skip
NAMES = [
    Name("predicate", "p", 1), Name("predicate", "q", 2), Name("predicate", "r"), Name("constant", "a"),
    Name("constant", "c"), Name("functor", "f", 1), Name("class", "bird"),
]  # fmt: skip


def opened(text):
    workspace = Workspace()
    return workspace, workspace.open("untitled:a", text)


@pytest.mark.parametrize("seed", range(10))
def test_an_edited_index_finds_what_a_reading_of_every_statement_does(seed, monkeypatch):
    monkeypatch.setattr(index_module, "_BLOCK_SIZE", 4)
    draw = random.Random(seed)
    workspace, source = opened("\n".join(draw.choices(STATEMENTS, k=40)))
    unfinished = iter(())
    for _ in range(40):
        start = draw.randrange(len(source.text) + 1)
        span = Span(start, min(start + draw.choice([0, 1, 30]), len(source.text)))
        workspace.edit(source, span, draw.choice(["", " ", "\n".join(draw.choices(STATEMENTS, k=6))]))
        next(unfinished, None)
        if draw.random() < 0.4:
            unfinished = indexing([source])
            next(unfinished, None)
            continue
        index, statements = index_of(source), source.document.statements
        for name in NAMES:
            having = [each.meaning and name in (m.name for m in mentions(each)) for each in statements]
            assert list(index.positions(name)) == [at for at, has in enumerate(having) if has]
        assert [at for run in index.runs() for at in range(run.start, run.stop)] == [*range(len(statements))]
        assert list(index.runs()) == list(index_of(opened(source.text)[1]).runs())


def test_an_edit_reads_only_its_own_block():
    workspace, source = opened("".join(f"p(a{number}).\n" for number in range(5000)))
    assert len(list(indexing([source]))) >= 19
    workspace.edit(source, Span(0, 0), "% note\n")
    assert list(indexing([source])) == []
    workspace.edit(source, Span(source.text.index("p(a2500)"), source.text.index("(a2500)")), "q")
    assert len(list(indexing([source]))) in (1, 2)
    assert list(index_of(source).positions(Name("predicate", "q", 1))) == [2500]


@pytest.mark.parametrize(
    ("text", "roles"),
    [
        ("p.", {Role.FACT_FOR}),
        ("~p.", {Role.FACT_AGAINST}),
        ("p :- unless(q).", {Role.RULE_FOR}),
        ("-p :- p.", {Role.RULE_AGAINST, Role.PREMISE}),
        (":- q, p.", {Role.RULE_AGAINST}),
        (":- p, q.", {Role.PREMISE}),
        ("p ; q.", {Role.RULE_FOR, Role.PREMISE}),
        ("-p ; q.", {Role.PREMISE}),
        ("query(-p).", {Role.GOAL}),
        ("q(p). p(a).", set()),
    ],
)
def test_roles_follow_the_directed_reading(text, roles):
    assert set(index_of(opened(text)[1]).counts(Name("predicate", "p"))) == roles


def test_the_tolerant_parse_of_a_whole_statement_agrees_with_the_grammar():
    texts = [path.read_text("utf-8") for path in sorted(Path(__file__).parents[2].glob("cases/*/*.gkp"))]
    texts.append(
        """n: 0.5::p(a, [b, c|T], f(), '?:Y') :- -(a = b), g(X) + k < 3 mod m, '-r'(T) [other].
        "query"(unless). -not(a). p(a mod b, 'x y'). a :- unless(b(c), tax(bird, 1)). query(a, X != b)."""
    )
    statements = [statement for text in texts for statement in Document(text).statements]
    assert len(statements) > 200
    for statement in statements:
        kinds = ("number", "operator")
        exact = [(each.name, each.span) for each in outline(statement).symbols if each.kind not in kinds]
        assert [(name.text, span) for name, span, _ in mentions(statement)] == exact
        if statement.text != "-not(a)." and not isinstance(statement.meaning, Directive):
            partial = PartialParse(code_tokens(statement.text)).mentions
            assert [each[:2] for each in partial] == [each[:2] for each in mentions(statement)]
