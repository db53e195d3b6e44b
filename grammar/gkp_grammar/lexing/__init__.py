"""Bytes to text, and text to tokens and statement boundaries. Nothing here can fail on bad text."""
