"""The tutorial's listings give the hints that their comments show, when typed line by line."""

import re
from pathlib import Path

import pytest

TUTORIAL = (Path(__file__).parents[2] / "docs" / "tutorial.md").read_text("utf-8")
LISTINGS = re.findall(r"(?ms)^```prolog\n(.*?)^```", TUTORIAL)


@pytest.mark.parametrize("listing", LISTINGS, ids=range(len(LISTINGS)))
async def test_a_listing_shows_its_hints(editor, listing):
    document = await editor.open("terrace.gkp", "")
    for line in re.sub("  % .*", "", listing).splitlines(keepends=True):
        document.edit(len(document.text), len(document.text), line)
        await document.settled()
    queries = [at for at, line in enumerate(listing.splitlines()) if line.startswith("query(")]
    shown = [hint.label for hint in await document.hints() if hint.position.line in queries]
    assert shown == re.findall(r"(?m)^query.*  % (.*)", listing)
