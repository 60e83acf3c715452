"""The outside world: log files and instruments. No Qt."""
