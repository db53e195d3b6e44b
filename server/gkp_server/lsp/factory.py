"""Builds the server. Each feature is a module of this package with a function `register(server)`."""

from __future__ import annotations

from importlib import import_module

from gkp_server.lsp.server import Server

# Hovers and lenses are shown in this order.
FEATURES = (
    "lifecycle",
    "configuration",
    "sync",
    "disk",
    "shared_methods",
    "query_control",
    "query_views",
    "indexes",
    "literal_hover",
    "description_hover",
    "references",
    "rename",
    "symbols",
    "call_hierarchy",
    "folding",
    "semantic_tokens",
    "completion",
    "signature_help",
    "formatting",
    "show_proof",
    "sampling",
    "explanations",
    "expectations",
    "linting",
)


def create_server() -> Server:
    server = Server()
    for feature in FEATURES:
        import_module(f"{__package__}.{feature}").register(server)
    return server
