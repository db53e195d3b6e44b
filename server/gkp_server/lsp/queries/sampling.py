"""The command "Cross-check by sampling", as a Markdown page that any client can open."""

from __future__ import annotations

from gkp_reasoner.settings import Model
from gkp_server.lsp.server import Json, Server
from gkp_server.worker.process import Outdated


def register(server: Server) -> None:
    async def cross_check(reference: Json) -> Json:
        # Imported here so that the samplers do not delay the server's start.
        from gkp_server.presentation.cross_check import cross_check_markdown
        from gkp_server.worker.sampling_job import draw_worlds

        asked = server.query_at(reference)
        root = server.files.root(asked.source)
        revision = root.meaning_revision
        async with server.window.progress("Cross-checking by sampling"):
            report = await server.ask(root, asked.query)
            threshold = await server.run(root, draw_worlds, asked.query, Model.THRESHOLD)
            activation = await server.run(root, draw_worlds, asked.query, Model.ACTIVATION)
        if root.meaning_revision != revision or (query := root.place(asked.id)) is None:
            raise Outdated
        page = cross_check_markdown(report, threshold, activation, query)
        await server.window.show_markdown(f"cross-check of {report.query}", page)
        return {"markdown": page}

    server.add_command("gkp.crossCheck", cross_check)
