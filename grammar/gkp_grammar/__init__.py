"""Text to statements: the GKP grammar, the other notations and the printer."""
