"""Which lints apply to a file, and how severe they are."""
