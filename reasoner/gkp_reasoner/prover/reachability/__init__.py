"""Whether a search can add anything, judged by predicates before it starts."""
