"""The small knowledge bases in tests/cases carry their right answers in comments."""

from pathlib import Path

import pytest

from tests.reasoner.asking import check

CASES = Path(__file__).parent.parent / "cases"


@pytest.mark.parametrize(
    "path", sorted(CASES.glob("*/*.gkp")), ids=lambda path: f"{path.parent.name}/{path.stem}"
)
def test_case(path):
    check(path.read_text(encoding="utf-8"), tolerance=1e-4)
