"""What an editor shows as plain text has quotes, not Markdown's backticks."""

import pytest

from gkp_server.lsp.quoting import with_quotes


async def test_diagnostics_and_their_fixes_have_no_backticks(editor):
    text = "penguin(a).\nbird(X) :- pengiun(X).\nquery(bird(a)).\n% expect: bird(a) = ? +CONTESTD\n"
    document = await editor.open("a.gkp", text)
    diagnostics, actions = await document.diagnostics(), await document.code_actions()
    messages, titles = [each.message for each in diagnostics], [each.title for each in actions]
    assert any("Did you mean “penguin”?" in each for each in messages)
    assert any("“CONTESTD” is no flag" in each for each in messages)
    assert "`" not in "".join(messages + titles)
    assert all(each in diagnostics for action in actions for each in action.diagnostics or ())


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("`a` or `b`.", "“a” or “b”."),
        ("`p('a`b')` is the author's `q`.", "“p('a`b')” is the author's “q”."),
        ("Unexpected ```.", "Unexpected “`”."),
        ("A `'` is missing after `'a`.", "A “'” is missing after “'a”."),
    ],
)
def test_the_authors_own_marks_stay(message, shown):
    assert with_quotes(message) == shown
