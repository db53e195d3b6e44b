"""The map of the code names only files that exist."""

import re
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_every_path_on_the_architecture_page_exists():
    folders = ("api", "grammar", "reasoner", "server", "editors/neovim")
    present = [
        f"/{path.relative_to(ROOT).as_posix()}/" for each in folders for path in (ROOT / each).rglob("*")
    ]
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    named = set(re.findall(r"`([\w/]+(?:/|\.py|\.lark))`", page)) - {"tests/", "cases/"}
    assert len(named) > 50
    assert [name for name in named if not any(f"/{name.rstrip('/')}/" in path for path in present)] == []
