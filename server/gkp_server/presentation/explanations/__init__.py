"""Explanations as the author reads them: words, an outline for text and Markdown, JSON and DOT."""
