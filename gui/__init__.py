"""The window: pages and widgets that call `app`. No formula, parser or SQL."""
