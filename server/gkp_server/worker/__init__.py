"""Reasoning in a long-lived child process, which gets edits and can be interrupted, killed and restarted."""
