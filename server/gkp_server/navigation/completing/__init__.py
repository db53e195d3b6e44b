"""Help with the statement that is being typed."""
