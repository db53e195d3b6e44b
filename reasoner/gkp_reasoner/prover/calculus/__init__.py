"""Terms, clauses and inference rules, which know no strategy."""
