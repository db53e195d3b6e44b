TITLE = "Syntax, habits and files"
INTRODUCTION = (
    "Something cannot be read, or is written as in Prolog or ProbLog. A statement that is left out is always "
    "an error. A habit that happens to be valid GKP is a warning."
)
