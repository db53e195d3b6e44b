"""From a query to the ground program that it depends on. `grounder.py` is the way in."""
