"""Write the manual's page of built-ins: `python -m gkp_grammar.built_ins.reference docs/built-ins.md`."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from pathlib import Path

from gkp_grammar.built_ins import FUNCTIONS, TESTS, BuiltIn

_OPENING = """# Built-ins

[The language](language.md) shows these in use. `make docs` writes this page from the definitions.
"""


def page() -> str:
    return "\n".join(
        [
            _OPENING,
            _section(
                "Functions",
                "A function is evaluated wherever it stands. Where it has no value, it stays as written.",
                FUNCTIONS.values(),
            ),
            _section(
                "Tests",
                "A test that its arguments do not decide, such as `a < b`, needs statements that support it.",
                TESTS.values(),
            ),
        ]
    )


def _section(title: str, introduction: str, entries: Iterable[BuiltIn]) -> str:
    rows = (f"| {_spellings(entry)} | {entry.doc} |\n" for entry in entries)
    return f"## {title}\n\n{introduction}\n\n| Written | Meaning |\n|---|---|\n{''.join(rows)}"


def _spellings(entry: BuiltIn) -> str:
    by_name = f", `{entry.name}`" if entry.sign and entry.sign != entry.name else ""
    return f"`{entry.signature}`{by_name}"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(page(), encoding="utf-8", newline="\n")
