"""The shared-threshold model (the paper's Model 2, sections 5.2 and 6.4), computed without sampling it.

1. `grounding/` finds the ground applications that a query depends on.
2. `circuit/` wires them into nodes, and says in which worlds each node is usable.
3. `counting/` measures those sets of worlds.

`answers.py` runs the three for some instances of a query, and `result.py` for the whole query.
"""
