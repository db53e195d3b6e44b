"""The strategies that look for refutations. `portfolio.py` is the way in."""
