"""A measured figure beside its target."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    what: str
    detail: str
    value: float
    at_least: float = -math.inf
    at_most: float = math.inf

    @property
    def met(self) -> bool:
        return self.at_least <= self.value <= self.at_most

    def row(self) -> str:
        bounds = [
            f"{sign} {bound:g}"
            for sign, bound in (("≥", self.at_least), ("≤", self.at_most))
            if math.isfinite(bound)
        ]
        target = ", ".join(bounds) + ("" if self.met else " MISSED")
        return f"| {self.what} | {self.value:.3g} | {target} | {self.detail} |"


def duration(seconds: float) -> str:
    unit, size = ("s", 1) if seconds >= 0.9995 else ("ms", 1e-3) if seconds >= 0.9995e-3 else ("µs", 1e-6)
    return f"{seconds / size:.3g} {unit}"
