"""Why an answer has its value, why it has no more, and what would change it.

Each explanation grounds the answer afresh, so the reasoner that it is given stays as it was.
"""
