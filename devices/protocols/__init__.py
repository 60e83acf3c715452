"""One module per live protocol."""
