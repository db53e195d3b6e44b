"""Found while the comments are read, in allowances.py."""

from gkp_server.lints.lint import Lint

LINT = Lint(
    name="invalid-allow",
    what="A `% gkp: allow` comment is malformed, or names no lint that can be allowed.",
    why="It allows nothing.",
    example="% gkp: allow-file(singleton)",
    instead="% gkp: allow-file(singleton-variable)",
)
