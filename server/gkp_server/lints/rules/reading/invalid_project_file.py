"""Found while the project file is read, in project.py."""

from gkp_server.lints.lint import Lint, Severity

LINT = Lint(
    name="invalid-project-file",
    severity=Severity.ERROR,
    what="`gkp.toml` is not valid TOML, or has an unknown key, lint or severity.",
    why="The wrong entry has no effect. If the file is not valid TOML, none of it has.",
    language="toml",
    example="""
[lints]
singleton-variable = "quiet"
""",
    instead="""
[lints]
singleton-variable = "off"
""",
)
