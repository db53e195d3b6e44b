"""Which names a text mentions, and where."""
