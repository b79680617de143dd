"""The results folder's README: each figure with its verdicts."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from urllib.parse import quote

from ..paper import PAPER_CONFIGS
from ..paper.verdicts import Verdict, tally, verdict_table
from ..problems.errors import InputError
from ..suite.storage.atomic import write_atomically
from .exhibits import exhibits, general_exhibits, heading
from .figure import Drawing
from .stored import Stored
from .table import Table, escape_markdown

MARK = "<!-- Written by aatgs-bench verify. -->"
CHECKOUT = 0.5  # seconds; git writes results and figures in any order, and neither is then the older
_INLINE = ("eta_table", "comparison")  # the other tables are linked


def write_readme(folder: Path, results: Mapping[str, Stored], verdicts: Sequence[Verdict]) -> Path:
    """Write the page, and any figure or table on it that is missing or older than its results."""
    path = folder / "README.md"
    if path.exists() and MARK.encode() not in path.read_bytes():
        raise InputError(
            f"{path} was not written by verify, and is left alone. Move it, or use another --results"
        )
    blocks = [
        MARK,
        "# Results",
        f"{tally(verdicts)} In a count of iterations, F is a run that missed its tolerance.",
    ]
    for drawing in general_exhibits(results):
        blocks.append(_show(drawing, folder, folder, since=0))
    for name in dict.fromkeys([*PAPER_CONFIGS, *results]):
        blocks.append(f"## {escape_markdown(heading(name))}")
        stored = results.get(name)
        if stored:
            since = (stored.folder / "summary.parquet").stat().st_mtime - CHECKOUT
            blocks += [_show(exhibit, stored.folder, folder, since) for exhibit in exhibits(stored)]
        if own := [verdict for verdict in verdicts if verdict.config == name]:
            blocks.append(verdict_table(own).markdown().strip())
    environments = dict.fromkeys(_describe(stored) for stored in results.values())
    blocks += ["## Computed with", *environments]
    write_atomically(path, ("\n\n".join(blocks) + "\n").encode())
    return path


def _show(exhibit: Drawing | Table, folder: Path, root: Path, since: float) -> str:
    path = folder / f"{exhibit.name}.{'png' if isinstance(exhibit, Drawing) else 'md'}"
    if not path.exists() or path.stat().st_mtime < since:
        exhibit.save(folder)
    link, caption = quote(path.relative_to(root).as_posix()), escape_markdown(exhibit.caption)
    if isinstance(exhibit, Drawing):
        return f"![{exhibit.name}]({link})\n\n{caption}"
    return exhibit.markdown().strip() if exhibit.name in _INLINE else f"[{path.name}]({link}): {caption}"


def _describe(stored: Stored) -> str:
    environment = stored.metadata["environment"]
    return escape_markdown(
        "; ".join(f"{key} {value}" for key, value in environment.items() if value is not None)
    )
