"""What all file readers share: bytes to text, stamps to UTC, columns to variables."""
