"""Parsers for single messages, the same from a file or a port."""
