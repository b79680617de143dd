"""Data sets, and the formats that users bring them in."""
