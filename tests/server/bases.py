"""Knowledge bases that several tests use."""

# A join of six premises over 40 constants that always fails at the end: small, and far too slow to finish.
HARD = "".join(f"n({number}).\n" for number in range(40)) + (
    "hard :- n(A), n(B), n(C), n(D), n(E), n(F), A + B + C + D + E + F < 0.\nquery(hard).\n"
)
