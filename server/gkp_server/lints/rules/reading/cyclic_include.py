"""The workspace finds this while it follows includes."""

from gkp_server.lints.lint import Lint

LINT = Lint(
    name="cyclic-include",
    what="A file includes itself, directly or through others.",
    why="Each file is loaded once, so the numbers are right, but none of the files can be used without the "
    "others.",
    example="""
% birds.gkp
:- include("birds.gkp").
""",
    instead="""
% birds.gkp
:- include("animals.gkp").
""",
)
