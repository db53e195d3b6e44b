"""From refutations to ground proofs, their exception checks, and the chance that one is available."""
