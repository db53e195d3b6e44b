"""Which calculation answers (the paper's section 6.5): the evaluator's, or one over the prover's proofs."""
