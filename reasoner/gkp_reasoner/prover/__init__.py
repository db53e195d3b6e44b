"""The bounded resolution prover, and how its proofs join the directed reading."""
