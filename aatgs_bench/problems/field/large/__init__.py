"""Families with 10,000 unknowns or more, where a method's memory counts."""

from . import grids, matter, networks

FAMILIES = (*matter.FAMILIES, *grids.FAMILIES, *networks.FAMILIES)
