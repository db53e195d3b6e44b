"""The results of the open files' queries, kept up to date while they are edited."""
