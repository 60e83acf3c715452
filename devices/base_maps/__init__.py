"""Pictures to draw under a map."""
