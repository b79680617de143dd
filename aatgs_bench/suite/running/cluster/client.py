"""Hand tasks to a Dask scheduler, and gather their outcomes."""

import hashlib
import logging
import os
import pickle
import queue
import threading
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from uuid import uuid4

from ....errors import InputError
from ...footprint import Footprint, state
from ...task import ERROR, Outcome, Task
from ..worker import interrupts_held
from . import remote

TIMEOUT = 10  # seconds, to reach the scheduler
POLL = 1  # seconds without an outcome, before asking whether there are workers
# Sent as text, so that the scheduler needs nothing of ours, and a worker that lacks it fails in a plain way.
_REMOTE = f"__import__('importlib').import_module('{remote.__name__}')"
_CALL = f"{_REMOTE}.run(expected, order, contents)"
_ALIKE = "Install the same versions of Python, aatgs-bench and its libraries on all machines"


class Bundle:
    """The files that travel to the workers: those known to be needed, and then those that a run looks for.

    Attributes:
        contents: Each file's bytes by its absolute path.
        needs_folder: Whether runs find files through the working directory, which must then be the mirror's.
    """

    def __init__(self, paths: Iterable[str]) -> None:
        self.contents: dict[str, bytes] = {}
        self.needs_folder = False
        self.extend(paths)

    @property
    def digest(self) -> str:
        digest = hashlib.sha256()
        for name, content in sorted(self.contents.items()):
            digest.update(os.fsencode(name) + hashlib.sha256(content).digest())
        return digest.hexdigest()[:16]

    def extend(self, paths: Iterable[str]) -> None:
        for path in paths:
            self.needs_folder |= not Path(path).is_absolute()
            if (name := _absolute(path)) not in self.contents and Path(name).is_file():
                self.contents[name] = Path(name).read_bytes()

    def lacks(self, mirrored: dict[str, str | None], own: dict[str, str | None]) -> list[str]:
        """Of the paths that a run used in the mirror, and on the worker's `own` disk, those to send."""
        relative = {path: found for path, found in own.items() if not Path(path).is_absolute()}
        differing = [
            path for path, found in (mirrored | relative).items() if state(path) not in (found, None)
        ]
        return [
            path
            for path in differing
            if (path in relative and not self.needs_folder) or _absolute(path) not in self.contents
        ]


def as_seen_here(footprint: Footprint, mirrored: dict[str, str | None]) -> Footprint:
    """A remote run's footprint, whose own files are the worker's. They count only where ours are the same."""
    same = {path: found for path, found in footprint.files.items() if state(path) == found}
    other = next((path for path, found in footprint.files.items() if found and path not in same), None)
    foreign = other and f"a worker read its own {other}, which is not the same here"
    return replace(footprint, files=same | mirrored, foreign=foreign)


def _absolute(path: str) -> str:
    return os.path.abspath(path)  # noqa: PTH100  (links stay as the run named them)


def run_on_cluster(
    tasks: Mapping[str, Task], needed: Sequence[str], address: str, warn: Callable[[str], None]
) -> Generator[tuple[str, Outcome], None, None]:
    """Each task's key and outcome, as they finish. `needed` are files that the runs are known to read."""
    named = {str(path) for task in tasks.values() for path in task.files}
    bundle = Bundle([*named, *needed])
    waiting, suspects = sorted(tasks, key=lambda key: tasks[key].code), list[str]()
    with _connected(address) as client:
        while waiting or suspects:
            # Dask blames all the tasks that were sent to a worker for its death. Alone, only one can be.
            alone = not waiting
            keys, waiting, wanted = [suspects.pop()] if alone else waiting, [], set()
            for key, reply in _replies(client, {key: tasks[key] for key in keys}, bundle, warn):
                if reply is None and alone:
                    yield (
                        key,
                        Outcome(ERROR, "the worker died each time: the run crashed it, or ran out of memory"),
                    )
                elif reply is None:
                    suspects.append(key)
                elif lacking := bundle.lacks(reply[1], reply[0].footprint.files):
                    waiting.append(key)
                    wanted.update(lacking)
                else:
                    outcome = replace(reply[0], footprint=as_seen_here(reply[0].footprint, reply[1]))
                    yield key, outcome
            bundle.extend(wanted)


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
    client: Any, tasks: Mapping[str, Task], bundle: Bundle, warn: Callable[[str], None]
) -> Iterator[tuple[str, Any]]:
    """What `remote.run` gives for each task, or None if its workers died."""
    from distributed import KilledWorker

    # A task and not scattered data, which would be lost with the worker that holds it.
    contents = client.submit(pickle.loads, pickle.dumps(bundle.contents), pure=False)
    common = uuid4().hex[:8], bundle.digest, str(Path.cwd()) if bundle.needs_folder else None
    shared = {"expected": remote.versions(), "contents": contents}
    names = [shared | {"order": pickle.dumps(remote.Order(task, *common))} for task in tasks.values()]
    futures = client.map(eval, [_CALL] * len(names), names, pure=False)
    keys = dict(zip((future.key for future in futures), tasks, strict=True))
    for future, result in _finished(client, futures, common[0], warn):
        if future.status == "cancelled":
            raise ConnectionError("the scheduler has gone")
        if isinstance(result, bytes):
            yield keys[future.key], pickle.loads(result)
        elif isinstance(result, str):
            raise InputError(f"--scheduler: {result}. {_ALIKE}")
        elif isinstance(result[1], KilledWorker):
            yield keys[future.key], None
        else:
            advice = "" if isinstance(result[1], OSError) else f" {_ALIKE}"
            raise InputError(
                f"--scheduler: a worker cannot take the runs ({result[0].__name__}: {result[1]}).{advice}"
            )


def _finished(
    client: Any, futures: list[Any], round_: str, warn: Callable[[str], None]
) -> Iterator[tuple[Any, Any]]:
    """Each future with its result. If the caller gives up, the workers end the runs that they have begun."""
    try:
        yield from _arrivals(client, futures, warn)
    except (KeyboardInterrupt, GeneratorExit):
        with suppress(Exception):  # the cluster may be gone
            client.cancel(futures)
            client.run(eval, f"{_REMOTE}.abandon({round_!r})", {})
        raise


def _arrivals(client: Any, futures: list[Any], warn: Callable[[str], None]) -> Iterator[tuple[Any, Any]]:
    """A wait for workers is not a silent one."""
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
    left, idle = len(futures), False
    while left:
        try:
            item = arrived.get(timeout=POLL)
        except queue.Empty:
            was_idle, idle = idle, not _has_workers(client)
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
