"""Text to statements. The names below are the public interface; docs/python-api.md describes them."""

from gkp_grammar.document import Document
from gkp_grammar.parsing.parser import parse_goal
from gkp_grammar.statements import Problem, Span

__all__ = ["Document", "Problem", "Span", "parse_goal"]
