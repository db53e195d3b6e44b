"""Bytes to handlers, start-up and settings: what every feature rests on."""
