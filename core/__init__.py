"""The science and the vocabulary. No Qt, no SQL, no ports."""
