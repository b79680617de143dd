"""Families that were set aside when the rule of `Auto` was chosen. docs/auto.md names two exceptions."""

from . import decisions, inference, matter

FAMILIES = (*decisions.FAMILIES, *inference.FAMILIES, *matter.FAMILIES)
