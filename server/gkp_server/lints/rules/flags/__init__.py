TITLE = "From the reasoner"
INTRODUCTION = (
    "An answer carries a flag that should lower your trust in it. Each cause gets one finding, on a "
    "statement that is part of it, with links to the others and to the queries that it reaches. Those "
    "queries show it in their gutter and their hover."
)
