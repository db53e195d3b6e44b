"""Meanings to text, and text to tidy text."""
