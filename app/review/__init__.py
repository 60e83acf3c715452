"""The edits of the Review page and its commands."""
