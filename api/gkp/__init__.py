"""Knowledge bases with uncertain facts, defaults and contradictions. See docs/python-api.md."""

from gkp.answers import Answer, Answers, Explanation
from gkp.base import Addition, Base, load, parse
from gkp.errors import Error

__all__ = ["Addition", "Answer", "Answers", "Base", "Error", "Explanation", "load", "parse"]
