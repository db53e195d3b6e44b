"""One file a rule, with its check, message, fix and doc. Each folder is a section of the reference page."""
