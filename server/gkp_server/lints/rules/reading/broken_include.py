"""The workspace finds this while it follows includes."""

from gkp_server.lints.lint import Lint, Severity

LINT = Lint(
    name="broken-include",
    severity=Severity.ERROR,
    what="An included file is missing, cannot be read, or is nested too deeply.",
    why="Its statements are left out. A path counts from the folder of the file that has the `include`.",
    example=':- include("anmials.gkp").',
    instead=':- include("animals.gkp").',
)
