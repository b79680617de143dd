"""The fixed-point iteration, AA and AATGS, and the adapter for a user's method. Each only proposes."""
