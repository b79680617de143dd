"""The record of the figures and tables that `plot` has written into a folder."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

RECORD = "plotted.json"


@dataclass
class Record:
    """A record that tells our files from the user's, and says which results they show.

    Attributes:
        files: The digest of each file as it was written, by its name.
        chosen: Those of them that were made with a user's choices, and that no page may show.
        batch: The results that the others show.
        x: The horizontal axes that the others were drawn for.
    """

    files: dict[str, str] = field(default_factory=dict)
    chosen: list[str] = field(default_factory=list)
    batch: str | None = None
    x: list[str] = field(default_factory=list)

    @classmethod
    def read(cls, folder: Path) -> Self | None:
        """Return the folder's record.

        It is empty if there is no such file, and None if the file is something else.
        """
        try:
            content = json.loads((folder / RECORD).read_bytes())
            # A name with a folder in it would reach other files than `plot` has written.
            files = {name: own for name, own in content["files"].items() if Path(name).name == name}
            return cls(files, list(content.get("chosen", ())), content["batch"], list(content["x"]))
        except FileNotFoundError:
            return cls()
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            return None

    def encoded(self) -> bytes:
        return json.dumps(vars(self), indent=1).encode() + b"\n"

    def is_unchanged(self, path: Path) -> bool:
        """Tell whether `plot` wrote this file, and nobody has edited it since."""
        return (
            path.name in self.files and path.is_file() and digest(path.read_bytes()) == self.files[path.name]
        )


def digest(content: bytes) -> str:
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]  # git may convert line ends
