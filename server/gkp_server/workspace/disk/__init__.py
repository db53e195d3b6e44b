"""Everything that touches the file system: names, reading, rewriting, and what must not be touched."""
