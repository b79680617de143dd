"""Bounds, and a line search on the objective. A step must pass them, whichever method proposed it."""
