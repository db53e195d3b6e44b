"""Exact counting in one pass, for circuits whose diagrams grow too large.

A diagram is built from the leaves up, and keeps one function for each atom. The sweep visits the levels
of the final diagram only: it takes the applications one by one and keeps the chance of each joint state
of the open atoms. So its cost is linear in the length of a circuit and exponential in its width alone.

This is frontier-based search (Sekine, Imai and Tani, 1995; Kawahara and others, 2017).
"""
