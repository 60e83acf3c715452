"""Dialogs. They open without blocking, and act when accepted."""
