"""`% expect:` comments, which state what a query should give and make a knowledge base testable."""
