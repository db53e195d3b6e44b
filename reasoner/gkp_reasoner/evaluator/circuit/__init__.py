"""The ground program as a circuit, and the state of its nodes in any set of worlds."""
