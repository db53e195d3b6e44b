"""Whether a name that the author wrote is that of a lint which can be turned up, down or off."""

from __future__ import annotations

from gkp_server.lints.analysis.near_names import nearest
from gkp_server.lints.catalogue import lints
from gkp_server.lints.lint import Severity
from gkp_server.lints.phrases import quoted


def objection_to(name: str) -> str | None:
    if name not in lints():
        return unknown_name(name)
    if lints()[name].severity is Severity.ERROR:
        return f"{quoted(name)} is always an error, because something that was written is left out."
    return None


def unknown_name(name: str) -> str:
    near = nearest(name, lints())
    advice = f"Did you mean {quoted(near)}?" if near else "`gkp check --explain` lists them."
    return f"There is no lint named {quoted(name)}. {advice}"
