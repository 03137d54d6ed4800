"""Users' files, read into checked data."""
