"""AATGS that needs no tuning. It is ours, not the paper's; docs/auto.md has the rule and the evidence."""

from .method import Auto

__all__ = ["Auto"]
