"""The contract that every analysis keeps, and the list of analyses."""
