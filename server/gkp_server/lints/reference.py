"""The docs of the lints, as Markdown. Run as a module, it updates the reference page that it is given."""

from __future__ import annotations

import sys
from pathlib import Path

from gkp_server.lints.catalogue import groups
from gkp_server.lints.lint import Lint, Severity

MARK = "<!-- The rest of this page is generated from the rules by `make docs`. -->\n"


def page(lint: Lint) -> str:
    """One lint on its own, for the link of a diagnostic and for `gkp check --explain`."""
    setting = "warning" if lint.severity is Severity.OFF else "off"
    control = (
        f"To allow it for one statement, write `% gkp: allow({lint.name})` above that statement. "
        f'For a project, write `{lint.name} = "{setting}"` under `[lints]` in `gkp.toml`.\n'
    )
    return _entry(lint, "#") + ("" if lint.severity is Severity.ERROR else "\n" + control)


def updated(text: str) -> str:
    """The reference page with its generated part made anew."""
    parts = [text.partition(MARK)[0] + MARK, "## All lints\n"]
    for title, introduction, lints in groups():
        rows = (f"| [`{lint.name}`](#{lint.name}) | {lint.severity} | {lint.what} |\n" for lint in lints)
        parts.append(
            f"**{title}.** {introduction}\n\n| Lint | Default | Finds |\n|---|---|---|\n{''.join(rows)}"
        )
    for title, _, lints in groups():
        parts += [f"## {title}\n", *(_entry(lint, "###") for lint in lints)]
    return "\n".join(parts)


def _entry(lint: Lint, heading: str) -> str:
    example, instead = (f"```{lint.language}\n{code.strip()}\n```" for code in (lint.example, lint.instead))
    return f"{heading} {lint.name}\n\n{lint.what} {lint.why}\n\n{example}\n\nInstead:\n\n{instead}\n"


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_bytes(updated(path.read_text(encoding="utf-8")).encode())
