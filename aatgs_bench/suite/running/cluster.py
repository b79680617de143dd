"""Run tasks on a Dask cluster that shares no folder with this machine."""

import hashlib
import warnings
from collections.abc import Callable, Generator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from ...problems.errors import InputError
from ...problems.spec import Inputs
from ..outcome import ERROR, Outcome
from ..storage.atomic import write_atomically
from ..storage.keys import code_digest
from ..task import Task
from .runner import run_task

TIMEOUT = 10  # seconds, to reach the scheduler
Bundle = tuple[str, dict[str, bytes]]  # a digest, and the files' contents by their relative paths


def run_on_cluster(
    tasks: Mapping[str, Task], address: str, warn: Callable[[str], None]
) -> Generator[tuple[str, Outcome], None, None]:
    """Each task's key and outcome, as they finish. Dask runs a dead worker's tasks on the others."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install 'aatgs-bench[dask]'") from None
    try:
        client = Client(address, timeout=TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: no Dask scheduler answers ({error})") from None

    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        if not client.nthreads():
            warn("The cluster has no workers yet. Waiting for them.")
        # A task and not scattered data, which would be lost with the worker that holds it.
        bundle = client.submit(
            tuple, _pack({path for task in tasks.values() for path in task.files.values()})
        )
        parcels = [_Parcel(task) for task in tasks.values()]
        futures = client.map(_run_remotely, parcels, bundle=bundle, pure=False)
        keys = dict(zip((future.key for future in futures), tasks, strict=True))
        for batch in as_completed(futures, loop=client.loop, with_results=True, raise_errors=False).batches():
            for future, result in batch:
                if future.status == "cancelled":
                    raise ConnectionError(f"the scheduler at {address} has gone")
                if not isinstance(result, Outcome):
                    result = Outcome(
                        ERROR, f"the cluster could not run it: {result[0].__name__}: {result[1]}"
                    )
                yield keys[future.key], result


class _Parcel:
    """A task on its way. In a tuple or a dataclass, Dask would search it for tasks of its own."""

    def __init__(self, task: Task) -> None:
        self.task = _moved(task, _relative)  # paths as text, which any kind of system can unpickle
        self.code = code_digest(type(task.problem))


def _relative(path: Path) -> str:
    return path.relative_to(path.anchor).as_posix()


def _pack(paths: set[Path]) -> Bundle:
    contents = {_relative(path): path.read_bytes() for path in sorted(paths)}
    digest = hashlib.sha256()
    for name, content in contents.items():
        digest.update(name.encode() + hashlib.sha256(content).digest())
    return digest.hexdigest()[:16], contents


def _moved(task: Task, move: Callable[[Any], Any]) -> Task:
    def apply(inputs: Inputs) -> Inputs:
        return {role: move(path) for role, path in inputs.items()}

    return replace(
        task, inputs=apply(task.inputs), method=replace(task.method, inputs=apply(task.method.inputs))
    )


def _run_remotely(parcel: _Parcel, bundle: Bundle) -> Outcome:
    from distributed import get_worker

    task = parcel.task
    if code_digest(type(task.problem)) != parcel.code:
        return Outcome(
            ERROR, "the worker has another version of aatgs-bench, NumPy, SciPy, numba or scikit-fem"
        )
    _use_one_thread()
    digest, contents = bundle
    root = Path(get_worker().local_directory, f"aatgs-{digest}")
    for name in map(str, task.files.values()):
        if not (root / name).exists():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            write_atomically(root / name, contents[name])
    return run_task(_moved(task, root.joinpath))


@cache
def _use_one_thread() -> None:
    import scipy.linalg  # noqa: F401  (it has a BLAS of its own, which must be loaded to be limited)
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)
