"""Check the outcomes of a plan against each other, and against what was asked for."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ..storage.cache import instance_key
from ..storage.columns import PROBLEM_ID
from ..storage.store import Tables
from ..task import ERROR, TIMEOUT, Fingerprint, Outcome, Run
from .fingerprint import agree

Finished = Sequence[tuple[Run, Outcome]]


def on_one_problem(
    runs: Sequence[Run], outcomes: Sequence[Outcome], expected: Mapping[str, Fingerprint]
) -> list[Outcome]:
    """Return the outcomes, with errors for those of an instance that was not the same for all.

    `expected` has the fingerprints of this machine, by instance, if the runs were made on others.
    """
    instances: dict[str, list[int]] = defaultdict(list)
    for k, (run, outcome) in enumerate(zip(runs, outcomes, strict=True)):
        if outcome.fingerprint:
            instances[instance_key(run.task)].append(k)
    judged = list(outcomes)
    for key, (first, *others) in instances.items():
        found = outcomes[first].fingerprint
        if odd := [k for k in others if not agree(found, outcomes[k].fingerprint)]:
            fault = (
                f"{runs[first].label} and {runs[odd[0]].label} met different problems. Draw all its random "
                "numbers from the factory's `seed`, as in np.random.default_rng(seed), and leave its files "
                "alone while it runs"
            )
        elif expected.get(key) and not agree(expected[key], found):
            fault = (
                "a worker of the cluster met a different problem from this machine's. Name each file that it "
                "needs in the config, as an argument of the factory, so that it is sent along; and give the "
                "workers the same environment variables"
            )
        else:
            continue
        for k in (first, *others):
            judged[k] = Outcome(ERROR, fault, footprint=outcomes[k].footprint)
    return judged


def warnings_about(runs: Sequence[Run], outcomes: Sequence[Outcome], tables: Tables) -> Iterator[str]:
    """Yield a warning for each setting that only running has shown to be doubtful, or to have no effect."""
    experiments = defaultdict(list)
    for run, outcome in zip(runs, outcomes, strict=True):
        if outcome.status not in (ERROR, TIMEOUT):
            experiments[run.experiment].append((run, outcome))
    for name, finished in experiments.items():
        for warning in (*_erratic_problem(finished), *_idle_seeds(finished)):
            yield f"{name}: {warning}"
    yield from _idle_safeguard([pair for finished in experiments.values() for pair in finished])
    yield from _tested_where_tuned(runs, tables.summary[PROBLEM_ID].to_pylist())


def _erratic_problem(finished: Finished) -> Iterator[str]:
    erratic = [run for run, outcome in finished if run.task.has_own_problem and not outcome.fingerprint]
    if any(not run.task.stop.metric for run in erratic):
        yield (
            "a problem that cannot repeat itself is judged by its own residual, so a run may pass "
            "as converged by luck. Give it an exact metric, and name that in stop: {metric: NAME}."
        )
    if erratic:
        yield (
            "the problem cannot repeat itself: f(x0) differs from call to call, as with noise. "
            "So the methods may not have met the same problem."
        )


def _idle_seeds(finished: Finished) -> Iterator[str]:
    histories = defaultdict(list)
    for run, outcome in finished:
        settings = id(run.task.problem), run.label, run.task.stop, run.task.vary
        histories[settings].append(outcome.history["residual_norm"].tobytes())
    if all(len(by_seed) > 1 and len(set(by_seed)) == 1 for by_seed in histories.values()):
        yield (
            "the seeds have no effect, as every seed gives the same runs. "
            "A problem or a method gets the seed if it has an argument called `seed`."
        )


def _idle_safeguard(finished: Finished) -> Iterator[str]:
    given = defaultdict(list)
    for run, outcome in finished:
        if run.task.method.safeguard:
            given[run.label].append("safeguard" in str(outcome.summary["given"]))
    if idle := [label for label, had_it in given.items() if not any(had_it)]:
        yield f"safeguard: true has no effect on {_some(idle)}, as no problem gives it an objective."


def _tested_where_tuned(runs: Sequence[Run], problem_ids: Sequence[str]) -> Iterator[str]:
    labels = [
        run.label for run, id_ in zip(runs, problem_ids, strict=True) if id_ in run.task.method.tuned_on
    ]
    if labels:
        yield (
            f"some of these problems were used to tune {_some(labels)}, so the results flatter those "
            "settings. Test them on other problems."
        )


def _some(labels: Sequence[str]) -> str:
    """Name the first of the labels, and count the others."""
    first, *others = dict.fromkeys(labels)
    if others:
        return f'"{first}" and {len(others)} more'
    return f'"{first}"'
