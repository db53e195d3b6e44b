"""What several lints need to know about a knowledge base."""
