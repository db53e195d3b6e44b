"""The built-in functions and predicates. Importing the modules that define them fills the registry."""

from gkp_grammar.built_ins import gk
from gkp_grammar.built_ins.registry import FUNCTIONS, TESTS, BuiltIn

__all__ = ["FUNCTIONS", "TESTS", "BuiltIn", "gk"]
