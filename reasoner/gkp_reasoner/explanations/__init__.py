"""Why an answer has its value, why it has no more, and what would change it.

An explanation only reads what the reasoner has grounded, so the reasoner stays as it was.
"""
