"""One of the paper's experiments: its figure or table, its caption and its claims."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..report.view import Kind, Picture, Quantity
from .claim import Claim

#: The paper's defaults, by summary column.
DEFAULTS = {"beta": 1.0, "eta": 1e3, "C": 1.0, "monitor": "latest", "atol": 0.0}


@dataclass(frozen=True, kw_only=True, eq=False)
class Section:
    """What the page shows for it, and what `verify` checks.

    Attributes:
        config: The shipped config that runs it.
        number: The paper's, such as "Figure 4.1".
        caption: The settings and what to see. It is shown only if the claims bear it out.
        setup: The summary columns, with their values, that the claims assume.
        exhibit: The name of ours that stands for the paper's.
        repeats: The names of those that give the same numbers again, which the page leaves out.
        quantity, picture, table: What the paper shows of this problem, besides or for the residual.
    """

    config: str
    number: str
    title: str
    caption: str
    setup: Mapping[str, Any]
    claims: list[Claim]
    seeds: int = 1
    exhibit: str = "convergence"
    repeats: tuple[str, ...] = ()
    quantity: Quantity | None = None
    picture: Picture | None = None
    table: Kind | None = None
