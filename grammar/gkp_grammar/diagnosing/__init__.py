"""What to tell the author about a statement that is broken, or that reads otherwise than it was meant."""
