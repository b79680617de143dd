"""Whether a step of EnergyTGS has gone uphill, and how much of it to try next."""

import math
from typing import NamedTuple

# The share of a refused step that is tried next:
MIN_RETREAT = 0.1
MAX_RETREAT = 0.5
NON_FINITE_RETREAT = 0.25  # where E or f is not finite at the step's end

ENERGY_ROUNDING = 100  # in units of ε |E|: a smaller change of E says nothing
NOISE_MARGIN = 10  # between what the slopes explain and noise, and between one sample of noise and its bound
MAX_NOISE_DECAY = 4  # the factor by which one step may lower that bound


def rounding_of(energy: float, eps: float) -> float:
    """Return the change of E that rounding alone may make."""
    return ENERGY_ROUNDING * eps * abs(energy)


class Slopes(NamedTuple):
    """How fast E falls along a step Δx, which is Δx·f, at the step's start and at its end."""

    before: float
    after: float


class Backtracking:
    """The test of each step in one descent. E decides if its change is measurable, or else the slopes do.

    Attributes:
        has_refused: Whether the last step was refused.
    """

    def __init__(self, first_energy: float | None, eps: float) -> None:
        self.has_refused = False
        self._eps = eps
        self._first_energy = first_energy
        self._energy = first_energy  # at the last point that was accepted
        self._noise = 0.0

    @property
    def resolution(self) -> float:
        """The least change of E that is more than rounding or noise."""
        return max(rounding_of(self._energy or 0.0, self._eps), self._noise)

    def judge(self, slopes: Slopes, energy: float | None, slack: float) -> float | None:
        """Return the share of the step to try next, or None if the step is accepted.

        Args:
            slopes: Those along the step.
            energy: E at the step's end, if it is known.
            slack: How many times steeper than its fall at the start E may climb at the end.
        """
        share = self._retreat(slopes, energy, slack)
        self.has_refused = share is not None
        if share is None:
            self._energy = energy
        return share

    def _retreat(self, slopes: Slopes, energy: float | None, slack: float) -> float | None:
        before, after = slopes
        if not (math.isfinite(after) and math.isfinite(energy or 0.0)):
            return NON_FINITE_RETREAT
        if energy is not None and self._energy is not None:
            rise = energy - self._energy
            if self._first_energy is None or energy < self._first_energy:
                self._estimate_noise(slopes, rise)
            if rise > self.resolution:
                return _limited(_cubic_minimum(slopes, rise))
            if rise < -self.resolution:
                return None
        if after < -slack * abs(before) and after < before:  # by the trapezoid rule, E has risen
            return _limited(before / (before - after))
        return None

    def _estimate_noise(self, slopes: Slopes, rise: float) -> None:
        """Update the bound on the noise in E.

        If E rises along a shortened step whose slopes both point well downhill, the rise is noise. Steps
        whose change of E agrees with their slopes lower the bound again.
        """
        before, after = slopes
        looks_straight = after > before / 2 > 0
        if self.has_refused and looks_straight and rise > NOISE_MARGIN * before:
            self._noise = max(self._noise, NOISE_MARGIN * rise)
        elif self._noise:
            misfit = abs(rise + (before + after) / 2)
            self._noise = min(self._noise, max(self._noise / MAX_NOISE_DECAY, NOISE_MARGIN * misfit))


def _cubic_minimum(slopes: Slopes, rise: float) -> float:
    """Return the share of the step at which the cubic with these slopes and this rise is least, or 0."""
    before, after = slopes
    cubic = -before - after - 2 * rise
    square = rise + before - cubic
    discriminant = square * square + 3 * cubic * before
    if not 0 < discriminant < math.inf:
        return 0.0
    denominator = square + math.sqrt(discriminant)
    if not denominator > 0:
        return 0.0
    return before / denominator


def _limited(share: float) -> float:
    return min(MAX_RETREAT, max(MIN_RETREAT, share))
