"""The side of a Dask worker. It passes each run to a child process, so that a crash spares the worker."""

import pickle
import platform
import re
import threading
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from ....problems.spec import Inputs
from ...footprint import own_digest
from ...storage.atomic import write_atomically
from ...storage.environment import library_versions
from ...task import ERROR, Outcome, Task
from . import Job
from .pool import WorkerSlot

MAX_ATTEMPTS = 2  # a process may be killed through no fault of its run
_threads = threading.local()
_busy: dict[WorkerSlot, str] = {}  # with the round that each serves


@dataclass(frozen=True)
class Order:
    """What the client asks of a worker."""

    task: Task
    job: Job
    round: str  # each has its own mirror of the client's files, and its own processes
    folder: str | None  # the client's working directory, if the run is to start in the mirror of that


@dataclass(frozen=True)
class Reply:
    """What a worker sends back."""

    outcome: Outcome
    missed: list[str]  # the files that the run did not find, as the client would name them


@cache
def versions() -> dict[str, str | None]:
    """Return the versions that must be the same on all machines."""
    python = ".".join(platform.python_version_tuple()[:2])
    return {"aatgs-bench": f"with the digest {own_digest()[:8]}", "Python": python, **library_versions()}


def run(expected: dict[str, str], order: bytes, contents: dict[str, bytes]) -> bytes | str:
    """Carry out a pickled `Order`.

    Return the pickled `Reply`, or a text that says how the versions differ.
    """
    for name, version in versions().items():
        if version != expected.get(name):
            return f"a worker has {name} {version}, and this machine {expected.get(name)}"
    return pickle.dumps(_fulfil(pickle.loads(order), contents))


def abandon(round_: str) -> None:
    """End the runs of a client that has been interrupted."""
    for slot, serving in list(_busy.items()):
        if serving == round_:
            slot.kill()


def _fulfil(order: Order, contents: dict[str, bytes]) -> Reply:
    """Write the client's files into a mirror of its folders, and run the task there."""
    from distributed import get_worker

    mirror = Path(get_worker().local_directory, f"aatgs-{order.round}").resolve()

    def mirrored(path: str | Path) -> Path:
        return mirror / Path(path).relative_to(Path(path).anchor)

    def moved(inputs: Inputs) -> Inputs:
        return {role: mirrored(path) for role, path in inputs.items()}

    if not (mirror / ".complete").exists():
        mirrored(order.folder or "/").mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            mirrored(name).parent.mkdir(parents=True, exist_ok=True)
            write_atomically(mirrored(name), content)
        (mirror / ".complete").touch()
    method = replace(order.task.method, inputs=moved(order.task.method.inputs))
    task = replace(order.task, inputs=moved(order.task.inputs), method=method)
    outcome = _attempt(task, order, order.folder and str(mirrored(order.folder)))
    return _reply(outcome, str(mirror))


def _attempt(task: Task, order: Order, folder: str | None) -> Outcome:
    slot = vars(_threads).setdefault("slot", WorkerSlot())
    slot.is_killed = False
    _busy[slot] = order.round
    for _ in range(MAX_ATTEMPTS):
        outcome = slot.run(task, order.job, lambda _: None, folder, version=order.round)
        if slot.is_killed or not (slot.has_crashed and outcome.status == ERROR):
            break
    del _busy[slot]
    return outcome


def _reply(outcome: Outcome, mirror: str) -> Reply:
    """Return the outcome with the client's paths.

    Only an error's message tells which data file was missed.
    """
    missed = [path for path, digest in outcome.footprint.files.items() if digest is None]
    if outcome.status == ERROR and re.search("FileNotFoundError|OSError", outcome.message):
        missed += re.findall(r"'([^']+)'", outcome.message) + outcome.message.split()
    can_be_sent = [path for path in missed if path.startswith(mirror) or not Path(path).is_absolute()]
    files = {path.removeprefix(mirror): digest for path, digest in outcome.footprint.files.items()}
    footprint = replace(outcome.footprint, files=files)
    outcome = replace(outcome, message=outcome.message.replace(mirror, ""), footprint=footprint)
    return Reply(outcome, [path.removeprefix(mirror) for path in can_be_sent])
