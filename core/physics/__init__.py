"""Small, pure physics functions."""
