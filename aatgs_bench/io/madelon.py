"""The Madelon training set (I. Guyon, 2004; CC BY 4.0; doi:10.24432/C5602H), or a stand-in for it."""

import hashlib
import os
import tempfile
import zipfile
import zlib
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
    """Tell whether a file is Madelon's. Such a one is checked by its values, so its digest means nothing."""
    return Path(name).stem == "madelon_train"


def locate() -> dict[str, Path]:
    """Return the two files, from AATGS_BENCH_DATA or else the user's cache, or none if neither has them."""
    if folder := os.environ.get("AATGS_BENCH_DATA"):
        paths = {role: Path(folder, name).expanduser().resolve() for role, name in FILES.items()}
        missing = [path for path in paths.values() if not path.is_file()]
        if len(missing) == 1:
            raise InputError(f"{missing[0]} is missing, though the other file is there. Get it from {URL}")
        if not missing:
            return paths
    paths = {role: _cache() / name for role, name in FILES.items()}
    if all(path.is_file() for path in paths.values()):
        return paths
    return {}


def fetch() -> str | None:
    """Download the data unless it is here. Return a warning if the stand-in will have to do."""
    if locate():
        return None
    if os.environ.get("AATGS_BENCH_OFFLINE", "").lower() not in ("", "0", "false", "no"):
        reason = "AATGS_BENCH_OFFLINE forbids the download"
    elif failure := _download(URL, _cache()):
        reason = f"the download failed ({failure})"
    else:
        return None
    return (
        f"Madelon was not found and {reason}, so a generated stand-in is used. Its results cannot be "
        f"compared with the paper's. {HOW_TO_GET}"
    )


def read(features_path: Path, labels_path: Path) -> tuple[Array, Array]:
    """Return the features and the labels, after checking their values."""
    try:
        features = np.loadtxt(read_text(features_path, MAX_FILE_BYTES).splitlines(), "<i8")
        labels = np.loadtxt(read_text(labels_path, MAX_FILE_BYTES).splitlines(), "<i8")
        if hashlib.sha256(features.tobytes() + labels.tobytes()).hexdigest() != SHA256:
            raise ValueError("the checksum of the values is wrong")
    except ValueError as error:
        raise InputError(
            f"{features_path} or {labels_path.name} is corrupt: {str(error).partition(';')[0].rstrip('.')}. "
            f"Delete the Madelon files, or replace them from {URL}"
        ) from None
    return features.reshape(SHAPE).astype(float), labels.astype(float)


def stand_in() -> tuple[Array, Array]:
    """Generate data by Madelon's recipe.

    There are 32 clusters on a 5-cube, 15 combinations of its axes, and 480 features of noise.
    """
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


def _cache() -> Path:
    import pooch  # slow to import, and most configs do without

    return Path(pooch.os_cache("aatgs-bench")) / "madelon"


@cache  # once is enough to wait for a time-out
def _download(url: str, folder: Path) -> str | None:
    """Put both files in `folder`, after checking them. Return the cause of a failure."""
    import pooch

    try:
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
    except (KeyError, zipfile.BadZipFile, zlib.error, InputError):
        return "what came is not Madelon"
    except OSError as error:
        return type(error).__name__
    return None
