"""The user's own class hierarchy, from a file."""

from __future__ import annotations

from functools import lru_cache
from pathlib import Path

from gkp_reasoner.taxonomy import Taxonomy, TaxonomyError
from gkp_server.workspace.disk.files import Delayed, Stamp, Unreadable, read_file, stamp_of


def read_taxonomy(path: Path) -> Taxonomy:
    """Raises Unreadable. The file is read again only when it has changed."""
    outcome = _read(path, stamp_of(path))
    if isinstance(outcome, Unreadable):
        raise outcome.with_traceback(None)
    return outcome


@lru_cache(maxsize=8)
def _read(path: Path, _: Stamp) -> Taxonomy | Unreadable:
    try:
        return Taxonomy.from_text(read_file(path).text)
    except Delayed:
        raise  # so that it is not remembered
    except (TaxonomyError, Unreadable) as error:
        return Unreadable(error.message, error.line, error.column)
