"""Findings about a knowledge base, the same for the editor and `gkp check`. Each rule is a file in rules/."""
