"""The editing tools of the Review page."""
