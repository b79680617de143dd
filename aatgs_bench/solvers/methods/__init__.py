"""The fixed-point iteration, AA, AATGS and Auto, and the window that they share."""
