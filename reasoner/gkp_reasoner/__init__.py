"""Statements to reports. The names below are the public interface; docs/python-api.md describes them."""

from gkp_reasoner.budget import Interrupted
from gkp_reasoner.reasoner import Reasoner
from gkp_reasoner.report import Answer, Components, Flag, Report
from gkp_reasoner.settings import Cycles, Model, Settings

__all__ = ["Answer", "Components", "Cycles", "Flag", "Interrupted", "Model", "Reasoner", "Report", "Settings"]
