"""Query-driven search: which literals can be derived, and by which instances of which statements.

Each distinct call has a table of answers. A clause that needs a premise waits on that premise's table and
goes on with each new answer, so left recursion ends and nothing is derived twice. The method is OLDT
resolution (Tamaki and Sato, 1986). Opposition plays no part here, and exceptions only where they are
certain: see guards.py.

One class is built in five layers: `recording.py`, `agenda.py`, `resolution.py`, `calls.py` and `tables.py`.
As far as its terms are plain, a clause is solved for sets of rows and calls, by `plans.py` and `joins.py`.
"""
