"""AATGS against AA, by the asymmetry of the problem: the results of the config aatgs_vs_aa."""

from collections.abc import Iterator, Sequence
from functools import partial
from statistics import median

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from ..report.contest import Contest
from ..report.figure import Drawing, legends, panels
from ..report.ratios import Ratio, ratio, runs_of
from ..report.stored import Case, Stored
from ..report.styles import BLUE, VERMILION
from ..report.table import Cell, Table
from ..report.view import Exhibit, View

SYMMETRIC = 0.1  # the ‖J - Jᵀ‖ / ‖J‖ below which a problem counts as symmetric
FLOOR = 1e-4  # in the figure. Differences cannot tell much less from 0
WINDOWS, DEEP = (3, 5, 10), "AA(50)"
KINDS = {"": ("fixed β", VERMILION, "o"), ", adaptive": ("adaptive β", BLUE, "+")}
PAIRS = [(f"AATGS({m}){kind}", rival) for m in WINDOWS for kind in KINDS for rival in (f"AA({m})", DEEP)]
CAPTION = (
    f"A problem is symmetric if ‖J - Jᵀ‖ / ‖J‖ is below {SYMMETRIC} at its answer. Beside each ratio are the "
    "problems that AATGS wins, ties and loses. A failure loses."
)


def exhibits(view: View) -> Iterator[Exhibit]:
    if groups := _groups(view.contest):
        rows: list[list[Cell]] = []
        for pair in PAIRS:
            ratios = [_ratio(cases, pair) for cases in groups.values()]
            rows.append([*pair, *(f"{each}; {each.wins}-{each.ties}-{each.losses}" for each in ratios)])
        header = ["method", "over", *(f"{len(cases)} {name} problems" for name, cases in groups.items())]
        caption = "A point is a problem that both get right. Below 1, AATGS needs fewer evaluations. "
        caption += f"An asymmetry under {FLOOR:g} is drawn there."
        yield Drawing("asymmetry", caption, partial(_draw, cases=view.contest.cases), "by asymmetry")
        yield Table("asymmetry", CAPTION, header, rows, "ratios by asymmetry", keys=2)


def findings(stored: Stored) -> list[str]:
    """For the smallest window. The words follow the intervals."""

    def told(cases: Sequence[Case], own: str, rival: str) -> str:
        found = _ratio(cases, (own, rival))
        verdict = "beats" if found.high < 1 else "loses to" if found.low > 1 else "cannot be told from"
        return f"{own.replace(', adaptive', ' with the adaptive β')} {verdict} {rival}: {found}."

    return [
        f"On the {len(cases)} {name} problems, {' '.join(told(cases, *pair) for pair in PAIRS[:4])}"
        for name, cases in _groups(Contest(stored.cases)).items()
    ]


def _groups(contest: Contest) -> dict[str, list[Case]]:
    """Empty for other results. A problem that no method gets right has no answer to measure at."""
    known = [(case, value) for case in contest.cases if (value := _asymmetry(case)) is not None]
    if not known or not {label for pair in PAIRS for label in pair} <= set(contest.labels):
        return {}
    return {
        "symmetric": [case for case, value in known if value < SYMMETRIC],
        "other": [case for case, value in known if value >= SYMMETRIC],
    }


def _asymmetry(case: Case) -> float | None:
    values = [run["asymmetry"] for run in case.all_runs if run.get("asymmetry") is not None]
    known = [value for value in values if value >= 0]  # and not NaN
    return median(known) if known else None


def _ratio(cases: Sequence[Case], pair: tuple[str, str]) -> Ratio:
    return ratio(cases, runs_of(pair[0]), runs_of(pair[1]))


def _draw(figure: Figure, cases: Sequence[Case]) -> None:
    entries = []
    known = {case: max(value, FLOOR) for case in cases if (value := _asymmetry(case)) is not None}
    places = panels(figure, len(WINDOWS))
    for axes, m in zip(places, WINDOWS, strict=True):
        marks: dict[str, Artist] = {}
        for kind, (name, colour, marker) in KINDS.items():
            ratios = [_ratio([case], (f"AATGS({m}){kind}", f"AA({m})")).value for case in known]
            (marks[name],) = axes.loglog(list(known.values()), ratios, marker, color=colour, mfc="none")
        axes.axhline(1, color="0.3", linewidth=0.8)
        axes.axvline(SYMMETRIC, color="0.3", linewidth=0.8, linestyle=":")
        axes.set(title=f"AATGS({m}) over AA({m})", xlabel=r"$\Vert J - J^T\Vert\,/\,\Vert J\Vert$")
        axes.sharey(places[0])
        entries.append((axes, marks))
    places[0].set_ylabel("ratio of evaluations")
    places[0].autoscale()
    places[0].yaxis.set_major_formatter("{x:g}")
    places[0].yaxis.set_minor_formatter(lambda x, _: f"{x:g}" if f"{x:e}"[0] in "2357" else "")
    legends(figure, entries)
