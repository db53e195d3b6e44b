"""Weighted model counting over a circuit. `portfolio.py` is the way in."""
