"""Seeded families of problems, on which the solvers are tested."""
