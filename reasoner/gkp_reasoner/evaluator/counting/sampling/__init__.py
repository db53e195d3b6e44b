"""Estimates for what is too costly to count. `estimates.py` is the way in."""
