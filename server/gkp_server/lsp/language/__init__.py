"""The features that need the text only, and no reasoning."""
