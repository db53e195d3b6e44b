"""Signature help."""

from __future__ import annotations

from lsprotocol import types as lsp

from gkp_server.lsp.documents.indexes import indexed_files
from gkp_server.lsp.server import Server
from gkp_server.navigation.completing.drafts import draft_at
from gkp_server.navigation.completing.signatures import Signature, signature_help
from gkp_server.workspace.lines import LineIndex

_OFFSETS = "text_document.signature_help.signature_information.parameter_information.label_offset_support"


def register(server: Server) -> None:
    def information(signature: Signature, argument: int) -> lsp.SignatureInformation:
        label = f"{signature.name}({', '.join(signature.parameters)})"
        columns, start, parameters = LineIndex(label), len(signature.name) + 1, []
        for name in signature.parameters:
            first, after = (columns.position(at, server.encoding)[1] for at in (start, start + len(name)))
            parameters.append(lsp.ParameterInformation((first, after) if server.supports(_OFFSETS) else name))
            start += len(name) + len(", ")
        # Left out here, the active parameter would be sent as null, which means that there is none.
        return lsp.SignatureInformation(label, signature.documentation or None, parameters, argument)

    options = lsp.SignatureHelpOptions(trigger_characters=["(", ","], retrigger_characters=[")"])

    @server.feature(lsp.TEXT_DOCUMENT_SIGNATURE_HELP, options)
    async def signatures(params: lsp.SignatureHelpParams) -> lsp.SignatureHelp | None:
        source, offset = server.cursor(params.text_document.uri, params.position)
        draft = draft_at(source, offset)
        found = draft and signature_help(await indexed_files(server, source), draft)
        if not found:
            return None
        listed = [information(signature, found.argument) for signature in found.signatures]
        return lsp.SignatureHelp(listed, found.active, found.argument)
