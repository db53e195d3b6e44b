"""The features that show what the reasoner found."""
