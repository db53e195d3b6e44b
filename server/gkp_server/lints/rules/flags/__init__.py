TITLE = "From the reasoner"
INTRODUCTION = (
    "An answer carries a flag that should lower your trust in it. The warning stands on the query and on the "
    "statements that cause it. `PROOF_FALLBACK` and `SCRUTINY_INCOMPLETE` always come with a cause, whose "
    "warning tells of them."
)
