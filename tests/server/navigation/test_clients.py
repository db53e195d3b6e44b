import pytest
from lsprotocol import types as lsp

from tests.server.editor import capable

TEXT = "p('😀', é).\x0c '😀'(Ab, A) :- p('😀', é),p( Ab , A ).\r\nq :- '😀'(é, $0"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
async def test_positions_count_in_the_agreed_encoding(start_editor, encoding):
    capabilities = capable(encoding)
    capabilities.text_document.signature_help = lsp.SignatureHelpClientCapabilities(
        signature_information=lsp.ClientSignatureInformationOptions(
            parameter_information=lsp.ClientSignatureParameterInformationOptions(label_offset_support=True)
        )
    )
    editor = await start_editor(capabilities, encoding)
    doc = await editor.open("a.gkp", TEXT, settle=False)
    emoji = {"utf-8": 4, "utf-16": 2, "utf-32": 1}[encoding]
    here = {"text_document": doc.id, "position": doc.cursor}

    tokens = await editor.request(lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, lsp.SemanticTokensParams(doc.id))
    assert (tokens.data[7], tokens.data[11]) == (emoji + 2, emoji + 4)
    signatures = await editor.request(lsp.TEXT_DOCUMENT_SIGNATURE_HELP, lsp.SignatureHelpParams(**here))
    assert tuple(signatures.signatures[0].parameters[1].label) == (emoji + 5, emoji + 6)
    completions = await editor.request(lsp.TEXT_DOCUMENT_COMPLETION, lsp.CompletionParams(**here))
    doc.apply([item.text_edit for item in completions.items if item.label == "é"])
    params = lsp.RenameParams(text_document=doc.id, position=doc.at("é", nth=1), new_name="e")
    doc.apply((await editor.request(lsp.TEXT_DOCUMENT_RENAME, params)).document_changes[0].edits)
    params = lsp.DocumentFormattingParams(doc.id, lsp.FormattingOptions(4, True))
    doc.apply(await editor.request(lsp.TEXT_DOCUMENT_FORMATTING, params))
    assert doc.text == "p('😀', e).\r\n'😀'(Ab, A) :- p('😀', e), p(Ab, A).\r\nq :- '😀'(e, e"


async def test_a_minimal_client_gets_no_snippets_markdown_or_hierarchy(start_editor):
    editor = await start_editor(lsp.ClientCapabilities())
    doc = await editor.open("untitled:a", "% A *star*.\np(X) :- r(X).\np(b).\nq :- p($0", settle=False)

    params = lsp.CompletionParams(text_document=doc.id, position=doc.at("p(", nth=2, shift=1))
    (item,) = (await editor.request(lsp.TEXT_DOCUMENT_COMPLETION, params)).items
    assert (item.text_edit.new_text, item.insert_text_format, item.documentation) == ("p", None, "A *star*.")
    params = lsp.CompletionParams(text_document=doc.id, position=doc.at(" p(", shift=0))
    items = (await editor.request(lsp.TEXT_DOCUMENT_COMPLETION, params)).items
    assert [each.text_edit.new_text for each in items] == ["unless", "p", "r"]
    params = lsp.SignatureHelpParams(text_document=doc.id, position=doc.cursor)
    assert (await editor.request(lsp.TEXT_DOCUMENT_SIGNATURE_HELP, params)).signatures[0].parameters[
        0
    ].label == "X"
    assert (await doc.hover(doc.at("p(X"))).startswith("p(X)\n\nA *star*.\n\nFor: 1 fact, 1 rule")
    symbols = await editor.request(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL, lsp.DocumentSymbolParams(doc.id))
    assert [(each.name, each.container_name) for each in symbols] == [
        ("p/1", None),
        ("p(X) :- r(X)", "p/1"),
        ("p(b)", "p/1"),
    ]
    params = lsp.RenameParams(text_document=doc.id, position=doc.at("p(X"), new_name="s")
    assert len((await editor.request(lsp.TEXT_DOCUMENT_RENAME, params)).changes["untitled:a"]) == 3
