"""Run tasks on a Dask cluster that shares no folder with this machine. `remote` is the workers' side."""

import logging
import os
import pickle
import queue
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

from ....errors import InputError
from ...task import ERROR, Outcome, Task
from ..worker import interrupts_held
from . import Job, Outcomes, Report, remote

TIMEOUT = 10  # seconds, to reach the scheduler
POLL_SECONDS = 1  # seconds without an outcome, before asking whether there are workers
# Sent as text, so that the scheduler needs nothing of ours, and a worker that lacks it fails in a plain way.
_REMOTE = f"__import__('importlib').import_module('{remote.__name__}')"
_CALL = f"{_REMOTE}.run(expected, order, contents)"
_KILLED = "the worker died each time: the run crashed it, or ran out of memory"
_ALIKE = "Install the same versions of Python, aatgs-bench and its libraries on all machines"


class Bundle:
    """The files that travel to the workers: those known to be needed, and then those that a run misses.

    Attributes:
        contents: Each file's bytes by its absolute path.
        needs_folder: Whether runs find files through the working directory, which must then be the mirror's.
    """

    def __init__(self, paths: Iterable[str]) -> None:
        self.contents: dict[str, bytes] = {}
        self.needs_folder = False
        self.extend(paths)

    def extend(self, paths: Iterable[str]) -> None:
        for path in filter(self.lacks, paths):
            self.needs_folder |= not Path(path).is_absolute()
            self.contents[_absolute(path)] = Path(path).read_bytes()

    def lacks(self, path: str) -> bool:
        """Tell whether it is a file of this machine that a run would not find on a worker."""
        is_sent = _absolute(path) in self.contents and (self.needs_folder or Path(path).is_absolute())
        return not is_sent and os.path.isfile(path)  # noqa: PTH113  (Path's raises if a name is too long)


def _absolute(path: str) -> str:
    return os.path.abspath(path)  # noqa: PTH100  (links stay as the run named them)


class Cluster:
    """The back end on the workers of a Dask scheduler.

    They get the `modules`, and the files that tasks name.
    """

    def __init__(self, address: str, modules: Iterable[str], warn: Callable[[str], None]) -> None:
        self._address = address
        self._bundle = Bundle(modules)
        self._warn = warn

    def run(self, tasks: Mapping[str, Task], job: Job, report: Report) -> Outcomes:
        """Yield each task's key and outcome as it finishes. Nothing is reported of a task before that."""
        self._bundle.extend(str(path) for task in tasks.values() for path in task.files)
        waiting = sorted(tasks, key=lambda key: tasks[key].code)
        suspects: list[str] = []
        with _connected(self._address) as client:
            while waiting or suspects:
                # Dask blames all the tasks that were sent to a worker for its death. Alone, only one can be.
                is_alone = not waiting
                sent = {key: tasks[key] for key in waiting or [suspects.pop()]}
                waiting = []
                missed = []
                for key, reply in _replies(client, sent, job, self._bundle, self._warn):
                    if reply is None and is_alone:
                        yield key, Outcome(ERROR, _KILLED)
                    elif reply is None:
                        suspects.append(key)
                    elif any(map(self._bundle.lacks, reply.missed)):
                        waiting.append(key)
                        missed += reply.missed
                    else:
                        yield key, reply.outcome
                self._bundle.extend(missed)


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install 'aatgs-bench[dask]'") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # it logs the tracebacks of what is told here
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph|Mismatched versions")
        try:
            with interrupts_held():  # by Dask's threads; the wait is short
                client = Client(address, timeout=TIMEOUT, set_as_default=False)
        except Exception as error:  # each of Dask's transports has its own
            cause = " ".join(str(error).split())[:200]
            if address.lower().startswith(("tls:", "wss:")) and "timed out" not in cause.lower():
                raise InputError(
                    f"--scheduler {address}: TLS needs certificates. Set tls.ca-file, tls.client.cert and "
                    f"tls.client.key under distributed.comm in Dask's configuration ({cause})"
                ) from None
            raise InputError(f"--scheduler {address}: no Dask scheduler answers ({cause})") from None
        with client:
            yield client


def _replies(
    client: Any, tasks: Mapping[str, Task], job: Job, bundle: Bundle, warn: Callable[[str], None]
) -> Iterator[tuple[str, remote.Reply | None]]:
    """Yield each task's key with what `remote.run` gives for it, or with None if its workers died."""
    from distributed import KilledWorker

    # A task and not scattered data, which would be lost with the worker that holds it.
    contents = client.submit(pickle.loads, pickle.dumps(bundle.contents), pure=False)
    round_ = uuid4().hex[:8]
    folder = None
    if bundle.needs_folder:
        folder = str(Path.cwd())
    orders = [remote.Order(task, job, round_, folder) for task in tasks.values()]
    shared = {"expected": remote.versions(), "contents": contents}
    names = [shared | {"order": pickle.dumps(order)} for order in orders]
    futures = client.map(eval, [_CALL] * len(names), names, pure=False)
    keys = dict(zip((future.key for future in futures), tasks, strict=True))
    for future, result in _finished(client, futures, round_, warn):
        if future.status == "cancelled":
            raise ConnectionError("the scheduler has gone")
        if isinstance(result, bytes):
            yield keys[future.key], pickle.loads(result)
        elif isinstance(result, str):
            raise InputError(f"--scheduler: {result}. {_ALIKE}")
        elif isinstance(result[1], KilledWorker):
            yield keys[future.key], None
        else:
            kind, error = result[:2]
            message = f"--scheduler: a worker cannot take the runs ({kind.__name__}: {error})."
            if not isinstance(error, OSError):
                message += f" {_ALIKE}"
            raise InputError(message)


def _finished(
    client: Any, futures: list[Any], round_: str, warn: Callable[[str], None]
) -> Iterator[tuple[Any, Any]]:
    """Yield each future with its result.

    If the caller gives up, the workers end the runs that they have begun.
    """
    try:
        yield from _arrivals(client, futures, warn)
    except (KeyboardInterrupt, GeneratorExit):
        with suppress(Exception):  # the cluster may be gone
            client.cancel(futures)
            client.run(eval, f"{_REMOTE}.abandon({round_!r})", {})
        raise


def _arrivals(client: Any, futures: list[Any], warn: Callable[[str], None]) -> Iterator[tuple[Any, Any]]:
    """Yield each future with its result, and warn while the cluster has no workers."""
    from distributed import as_completed

    arrived: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def gather() -> None:
        try:
            for item in as_completed(futures, loop=client.loop, with_results=True, raise_errors=False):
                arrived.put(item)
        except Exception as error:
            arrived.put(error)

    with interrupts_held():
        threading.Thread(target=gather, daemon=True).start()
    left = len(futures)
    idle = False
    while left:
        try:
            item = arrived.get(timeout=POLL_SECONDS)
        except queue.Empty:
            was_idle = idle
            idle = not _has_workers(client)
            if idle and not was_idle:
                warn(f"The cluster has no workers. Waiting, with {left:,} to run; Ctrl-C loses nothing.")
            continue
        if isinstance(item, Exception):
            raise ConnectionError(f"the cluster failed ({type(item).__name__}: {item})")
        left -= 1
        yield item


def _has_workers(client: Any) -> bool:
    try:
        return bool(client.nthreads())
    except (OSError, AttributeError):  # the client drops its scheduler while it tries to reconnect
        raise ConnectionError("the scheduler has gone") from None
