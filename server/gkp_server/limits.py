"""Limits on input, well above real use. docs/limits.md lists them."""

MAX_FILE_BYTES = 128 * 2**20
MAX_DATABASE_ROWS = 5_000_000
MAX_DATABASE_STEPS = 500_000_000
MAX_INCLUDE_DEPTH = 200
MAX_SECONDS = 1_000_000
