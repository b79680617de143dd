"""Whether the runs of a comparison met the same problem, and whether their seeds meant anything."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ..outcome import ERROR, TIMEOUT, Fingerprint, Outcome
from ..storage.cache import instance_key
from ..task import Run
from .fingerprint import agree

_SAME = (
    "Draw all its random numbers from the factory's `seed`, as in np.random.default_rng(seed), and leave "
    "its files alone while it runs"
)
_SHIPPED = (
    "Name each file that it needs in the config, as an argument of the factory, so that it is sent along; "
    "and give the workers the same environment variables"
)


def checked(
    runs: Sequence[Run], outcomes: Sequence[Outcome], here: Mapping[str, Fingerprint]
) -> list[Outcome]:
    """The outcomes, with errors for those of an instance that was not the same for all.

    `here` has the fingerprints of this machine, by instance, if the runs were made on others.
    """
    instances: dict[str, list[int]] = defaultdict(list)
    for k, (run, outcome) in enumerate(zip(runs, outcomes, strict=True)):
        if outcome.fingerprint:
            instances[instance_key(run.task)].append(k)
    judged = list(outcomes)
    for key, (first, *others) in instances.items():
        fault = ""
        if odd := [k for k in others if not agree(outcomes[first].fingerprint, outcomes[k].fingerprint)]:
            fault = f"{runs[first].label} and {runs[odd[0]].label} met different problems. {_SAME}"
        elif here.get(key) and not agree(here[key], outcomes[first].fingerprint):
            fault = f"a worker of the cluster met a different problem from this machine's. {_SHIPPED}"
        for k in (first, *others) if fault else ():
            judged[k] = Outcome(ERROR, fault, footprint=outcomes[k].footprint)
    return judged


def doubts(runs: Sequence[Run], outcomes: Sequence[Outcome]) -> Iterator[str]:
    """Warnings about problems that cannot repeat themselves, and about seeds that changed nothing."""
    pairs = [pair for pair in zip(runs, outcomes, strict=True) if pair[1].status not in (ERROR, TIMEOUT)]
    for name in dict.fromkeys(
        run.experiment for run, own in pairs if run.task.has_own_problem and not own.fingerprint
    ):
        yield (
            f"{name}: the problem cannot repeat itself: f(x0) differs from call to call, as with noise. "
            "So the methods may not have met the same problem, and the runs are never reused."
        )
    histories: dict[str, dict[object, list[bytes]]] = defaultdict(lambda: defaultdict(list))
    for run, outcome in pairs:
        settings = id(run.task.problem), run.label, run.task.stop
        histories[run.experiment][settings].append(outcome.history["residual_norm"].tobytes())
    for name, groups in histories.items():
        if all(len(set(same)) == 1 < len(same) for same in groups.values()):
            yield (
                f"{name}: the seeds have no effect, as every seed gives the same runs. "
                "A problem or a method gets the seed if it has an argument called `seed`."
            )
