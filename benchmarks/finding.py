"""A measured figure, beside its target if it has one."""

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
    """Such as "12.5 ms"."""
    for unit, size in ("s", 1), ("ms", 1e-3):
        if seconds >= 0.9995 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds / 1e-6:.3g} µs"


def listed(times: dict[str, float]) -> str:
    """Such as "ours 12 µs, SciPy 160 µs"."""
    return ", ".join(f"{name} {duration(seconds)}" for name, seconds in times.items())
