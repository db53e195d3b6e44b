"""The bounded resolution prover, for the proofs that the directed reading lacks (the paper's section 3.3).

1. `reachability/` tells from predicates alone whether there can be any.
2. `search/` looks for refutations, with the clauses and inference rules of `calculus/`.
3. `replay/` turns them into ground proofs, and measures these (sections 6.1 to 6.3).
"""
