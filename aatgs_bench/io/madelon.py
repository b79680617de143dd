"""The Madelon training set (I. Guyon, 2004; CC BY 4.0; doi:10.24432/C5602H), or a stand-in for it."""

import hashlib
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

from .._types import Array
from ..errors import InputError
from .files import read_text

REAL = "madelon"
SHAPE = (2000, 500)
FILES = {"features": "madelon_train.data", "labels": "madelon_train.labels"}
URL = "https://archive.ics.uci.edu/static/public/171/madelon.zip"
HOW_TO_GET = (
    f"For the real data, unzip {URL} and set AATGS_BENCH_DATA to the folder "
    f"that holds {' and '.join(FILES.values())}."
)
TIMEOUT = 10  # seconds
MAX_FILE_BYTES = 50_000_000
# Of the values as little-endian 64-bit integers, features first. Copies differ in their white space.
SHA256 = "32b469064c8547048fc77fa0cfdbb2a62dd64b49ebd1eadc8740af904016a210"


def is_its_file(name: str) -> bool:
    """Such a file is checked by its values, so its digest means nothing."""
    return Path(name).stem == "madelon_train"


def locate() -> dict[str, Path]:
    """The two files, from AATGS_BENCH_DATA or else the user's cache. Empty if neither has them."""
    for folder in _folders():
        paths = {role: folder / name for role, name in FILES.items()}
        missing = [path for path in paths.values() if not path.is_file()]
        if not missing:
            return paths
        if len(missing) < len(paths) and folder != _cache():  # there, a download mends it
            raise InputError(
                f"{missing[0]} is missing, though the other Madelon file is there. Get it from {URL}"
            )
    return {}


def fetch() -> str | None:
    """Download the data unless it is here. Returns a warning if the stand-in will have to do."""
    if locate():
        return None
    if os.environ.get("AATGS_BENCH_OFFLINE", "").lower() not in ("", "0", "false", "no"):
        reason = "AATGS_BENCH_OFFLINE forbids the download"
    elif failure := _try_download(URL, _cache()):
        reason = f"the download failed ({failure})"
    else:
        return None
    return (
        f"Madelon was not found and {reason}, so a generated stand-in is used. Its results cannot be "
        f"compared with the paper's. {HOW_TO_GET}"
    )


def read(features_path: Path, labels_path: Path) -> tuple[Array, Array]:
    """The features and the labels, checked."""
    features = _integers(features_path, SHAPE)
    labels = _integers(labels_path, (SHAPE[0], 1))
    if hashlib.sha256(features.tobytes() + labels.tobytes()).hexdigest() != SHA256:
        raise _corrupt(f"{features_path} or {labels_path.name}", "the checksum of the values is wrong")
    return features.astype(float), labels.ravel().astype(float)


def stand_in() -> tuple[Array, Array]:
    """Data made by Madelon's recipe: 32 clusters on a 5-cube, 15 combinations of its axes, 480 of noise."""
    random = np.random.default_rng(0)
    samples = SHAPE[0]
    cluster = np.arange(samples) % 32
    vertex = 2.0 * (cluster[:, None] >> np.arange(5) & 1) - 1
    labels = random.permutation(np.repeat([-1.0, 1.0], 16))[cluster]
    shapes = random.uniform(-1, 1, (32, 5, 5))
    informative = vertex + np.einsum("si,sij->sj", random.standard_normal((samples, 5)), shapes[cluster])
    redundant = informative @ random.uniform(-1, 1, (5, 15))
    useful = np.hstack([informative, redundant]) + 0.1 * random.standard_normal((samples, 20))
    features = np.hstack([useful, random.standard_normal((samples, 480))])
    return random.permutation(features, axis=1), labels


def _folders() -> Iterator[Path]:
    if named := os.environ.get("AATGS_BENCH_DATA"):
        yield Path(named).expanduser().resolve()
    yield _cache()


def _cache() -> Path:
    import pooch  # slow to import, and most configs do without

    return Path(pooch.os_cache("aatgs-bench")) / "madelon"


@cache  # once is enough to wait for a time-out
def _try_download(url: str, folder: Path) -> str | None:
    try:
        _download(url, folder)
    except (KeyError, zipfile.BadZipFile, zlib.error, InputError):
        return "what came is not Madelon"
    except OSError as error:
        return type(error).__name__
    return None


def _download(url: str, folder: Path) -> None:
    """Put both files in `folder`, after checking them."""
    import pooch

    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        archive = Path(scratch, "madelon.zip")
        pooch.HTTPDownloader(timeout=TIMEOUT)(url, archive, None)
        with zipfile.ZipFile(archive) as members:
            paths = [Path(members.extract(f"MADELON/{name}", scratch)) for name in FILES.values()]
        read(*paths)
        folder.mkdir(exist_ok=True)
        for path in paths:
            path.replace(folder / path.name)


def _integers(path: Path, shape: tuple[int, int]) -> Array:
    rows = [line for line in read_text(path, MAX_FILE_BYTES).splitlines() if line.strip()]
    if len(rows) != shape[0]:
        raise _corrupt(path, f"it has {len(rows)} rows, not {shape[0]}")
    try:
        values = np.loadtxt(rows, dtype="<i8", ndmin=2)
    except ValueError as error:
        raise _corrupt(path, str(error).partition(";")[0].rstrip(".")) from None
    if values.shape != shape:
        raise _corrupt(path, f"it has {values.shape[1]} columns, not {shape[1]}")
    return values


def _corrupt(place: object, cause: str) -> InputError:
    return InputError(f"{place} is corrupt: {cause}. Delete the Madelon files, or replace them from {URL}")
