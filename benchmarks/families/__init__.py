"""Seeded families of problems, which the benchmarks and the tests share."""
