"""The side of a Dask worker. It passes each run to a child process, so that a crash spares the worker."""

import pickle
import platform
import threading
import time
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from ....problems.spec import Inputs
from ...footprint import own_digest
from ...storage.atomic import write_atomically
from ...storage.environment import library_versions
from ...task import ERROR, Outcome, Task
from ..usercode.watching import TICK
from ..workers import WorkerSlot

ATTEMPTS = 2  # a process may be killed through no fault of its run
_threads = threading.local()
_busy: dict[WorkerSlot, str] = {}  # with the round that each serves


@dataclass(frozen=True)
class Order:
    task: Task
    round: str  # no process serves two, as the files outside the mirror may have changed between them
    bundle: str  # its digest
    folder: str | None  # the client's working directory, if the run is to start in the mirror of that


@cache
def versions() -> dict[str, str]:
    """What must be the same on all machines."""
    python = ".".join(platform.python_version_tuple()[:2])
    return {"aatgs-bench": f"with the digest {own_digest()[:8]}", "Python": python, **library_versions()}


def run(expected: dict[str, str], order: bytes, contents: dict[str, bytes]) -> bytes | str:
    """The pickled outcome and the files that it used in the mirror, or how this worker's versions differ."""
    for name, version in versions().items():
        if version != expected.get(name):
            return f"a worker has {name} {version}, and this machine {expected.get(name)}"
    return pickle.dumps(_fulfil(pickle.loads(order), contents))


def _fulfil(order: Order, contents: dict[str, bytes]) -> tuple[Outcome, dict[str, str | None]]:
    from distributed import get_worker

    mirror = Path(get_worker().local_directory, f"aatgs-{order.round}-{order.bundle}").resolve()

    def mirrored(path: str | Path) -> Path:
        return mirror / Path(path).relative_to(Path(path).anchor)

    def moved(inputs: Inputs) -> Inputs:
        return {role: mirrored(path) for role, path in inputs.items()}

    if not (mirror / ".complete").exists():
        mirrored(order.folder or "/").mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            mirrored(name).parent.mkdir(parents=True, exist_ok=True)
            write_atomically(mirrored(name), content)
        time.sleep(2 * TICK)  # or the run would take these files for its own output
        (mirror / ".complete").touch()
    task = order.task
    task = replace(
        task, inputs=moved(task.inputs), method=replace(task.method, inputs=moved(task.method.inputs))
    )
    outcome = _attempt(task, order, mirror, order.folder and str(mirrored(order.folder)))

    files, prefix = outcome.footprint.files, str(mirror)
    ours = {
        path.removeprefix(prefix): found
        for path, found in files.items()
        if path.startswith(prefix) or (order.folder and not Path(path).is_absolute())
    }
    own = {path: found for path, found in files.items() if path.removeprefix(prefix) not in ours}
    sources = [path.removeprefix(prefix) for path in outcome.footprint.sources]
    footprint = replace(outcome.footprint, files=own, sources=sources)
    return replace(outcome, message=outcome.message.replace(prefix, ""), footprint=footprint), ours


def abandon(round_: str) -> None:
    """End the runs of a client that has been interrupted."""
    for slot, serving in list(_busy.items()):
        if serving == round_:
            slot.kill()


def _attempt(task: Task, order: Order, mirror: Path, folder: str | None) -> Outcome:
    slot = vars(_threads).setdefault("slot", WorkerSlot())
    _busy[slot], slot.killed = order.round, False
    for _ in range(ATTEMPTS):
        outcome = slot.run(task, folder=folder, version=mirror)
        if slot.killed or not (slot.died and outcome.status == ERROR):
            break
    del _busy[slot]
    return outcome
