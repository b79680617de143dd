"""Families that played no part in choosing the rule of `Auto` or its constants."""

from . import decisions, inference, matter

FAMILIES = (*decisions.FAMILIES, *inference.FAMILIES, *matter.FAMILIES)
