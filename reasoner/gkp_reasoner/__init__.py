"""Statements to reports."""
