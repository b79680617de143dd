"""The claims of section 4.4."""

from ..suite.notation import count
from .claim import DEFAULTS, SIMILAR, Claim, Interval, Measurement, Section, spread
from .evidence import Evidence

ACCELERATED = "AA[5,-]", "AA[10,-]", "AATGS[5,-]"
PUBLISHED_PSI = -0.12239  # Erturk, Corke and Gökçöl (2005)


def _unknowns(e: Evidence) -> Measurement:
    (run,) = e.runs("AATGS[5,-]")
    return Measurement(run["unknowns"], f"{run['unknowns']:,.0f}")


def _picard(e: Evidence) -> Measurement:
    least = e.series("fixed-point")[0].min()
    return Measurement(least, f"least ‖f‖ {least:.2g}")


def _converge(e: Evidence) -> Measurement:
    counts = [e.iterations(method) for method in ACCELERATED]
    return Measurement(max(counts), ", ".join(map(count, counts)))


def _vortex(e: Evidence) -> Measurement:
    furthest = max(
        (e.runs(method)[0]["psi_min"] for method in ACCELERATED), key=lambda psi: abs(psi - PUBLISHED_PSI)
    )
    return Measurement(abs(furthest / PUBLISHED_PSI - 1), f"{furthest:.5f}")


SECTION = Section(
    "Navier-Stokes (section 4.4)",
    DEFAULTS
    | {
        "problem": "navier_stokes",
        "problem.n": 100,
        "problem.reynolds": 1e4,
        "rtol": 0,
        "atol": 1e-8,
        "max_iterations": 80,
    },
    [
        Claim(
            "The size of the discrete problem", "190,643", "unknowns", _unknowns, Interval(190_643, 190_643)
        ),
        Claim(
            "The Picard iteration does not converge",
            paper="fails",
            how="its least residual in 80 steps",
            measure=_picard,
            tolerance=Interval(low=0.01),
        ),
        Claim(
            "AA(5), AA(10) and AATGS(5) converge with no fixed restart",
            paper="converge",
            how="the most iterations to ‖f‖ = 1e-8",
            measure=_converge,
            tolerance=Interval(high=80),
        ),
        Claim(
            "They converge at about the same rate",
            paper="similar",
            how="the most iterations over the fewest",
            measure=lambda e: spread(*map(e.iterations, ACCELERATED)),
            tolerance=SIMILAR,
        ),
        Claim(
            "The flow that they find is the cavity's",
            paper="a picture; Erturk et al. give min ψ = -0.12239",
            how="the largest relative error of min ψ",
            measure=_vortex,
            tolerance=Interval(high=0.005),
        ),
    ],
)
