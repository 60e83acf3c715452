"""The campaign file. All SQL is here."""
