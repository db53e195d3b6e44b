"""Messages set the author's text in backticks. Where an editor renders no Markdown, it gets quotes."""

from __future__ import annotations

import re

import attrs
from lsprotocol import types as lsp

# A backtick inside a quoted name is the author's own.
_CODE = re.compile(r"""`((?:'[^'`\s]*`[^'\s]*'|[^`])++|`)`""")


def with_quotes(message: str) -> str:
    return _CODE.sub(r"“\1”", message)


def quoted_diagnostic(diagnostic: lsp.Diagnostic) -> lsp.Diagnostic:
    related = diagnostic.related_information and [
        attrs.evolve(each, message=with_quotes(each.message)) for each in diagnostic.related_information
    ]
    return attrs.evolve(diagnostic, message=with_quotes(diagnostic.message), related_information=related)


def quoted_action(action: lsp.CodeAction) -> lsp.CodeAction:
    diagnostics = action.diagnostics and list(map(quoted_diagnostic, action.diagnostics))
    return attrs.evolve(action, title=with_quotes(action.title), diagnostics=diagnostics)
