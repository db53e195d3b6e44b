"""What every calculation starts from: the indexed statements, their directions, and operations on terms."""
