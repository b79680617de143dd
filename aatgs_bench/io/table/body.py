"""The samples of a table, block by block.

Arrow parses the blocks that are regular. One that it refuses is read cell by cell, which either copes with
the irregularity or finds the words for it.
"""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..._types import Array
from ...errors import InputError
from ..cells import COMMENT, MISSING, SETTLE, TRUTH, Cells, may_be_grouped, number, padded, split, width
from ..labels import Labels
from ..unpacking import memory
from .layout import Layout

BLOCK, PART = 1 << 22, 1 << 18  # bytes that Arrow gets at a time, and that one of its threads does


def read_body(text: bytes, layout: Layout, decimal: str | None) -> tuple[Array, Labels]:
    """With a `decimal` mark given, the other one may set thousands apart."""
    start = 0
    for _ in range(layout.first - 1):
        start = text.index(b"\n", start) + 1
    blocks = [(block, _lines(block)) for block in _blocks(text, start)]
    lines = sum(count for _, count in blocks)
    if 8 * min(lines * len(layout.features), len(text)) > memory() // 2:
        raise InputError(f"{lines:,} rows of {len(layout.features):,} features do not fit in memory")
    features = np.empty((min(lines, len(text) // len(layout.features) + 1), len(layout.features)))
    if layout.label is None and layout.delimiter == "," and b'"' not in text:
        decimal = None  # it is meant for the system's other file
    reader = _Reader(layout, decimal or _decimal_mark(text, start, layout), grouped=decimal is not None)
    done, row = 0, layout.first
    for block, count in blocks:
        done += reader.read(bytes(block), range(row, row + count), features[done:])
        row += count
    if reader.comments:
        layout.skipped.append(f"{reader.comments:,} commented out among the samples")
    return features[:done], reader.labels


def _blocks(text: bytes, start: int) -> Iterator[memoryview]:
    """Whole lines, and not cut inside quotation marks."""
    while start < len(text):
        end = text.find(b"\n", start + BLOCK) + 1 or len(text)
        if text.find(b'"', start, end) >= 0 and text.count(b'"', start, end) % 2:
            end = text.find(b"\n", max(text.find(b'"', end, end + BLOCK), end)) + 1 or len(text)
        yield memoryview(text)[start:end]
        start = end


def _lines(block: memoryview) -> int:
    return int(np.count_nonzero(np.frombuffer(block[:-1], np.uint8) == ord("\n"))) + 1  # quicker than `count`


def _decimal_mark(text: bytes, start: int, layout: Layout) -> str:
    """The mark that the features use. Where it could as well set thousands apart, the user must say."""
    quoted = layout.delimiter == ","
    commas = _marked_cells(text, start, layout, rb'"[-+]?[\d.]*,\d' if quoted else rb",\d")
    if any("," in cell for _, _, cell in commas):
        certain = any("," in cell and not may_be_grouped(cell) for _, _, cell in commas)
        # Semicolons suggest decimal commas. For samples a wrong guess would mostly just scale a column.
        return "," if certain or (layout.delimiter == ";" and layout.label is not None) else "."
    points = [] if quoted else _marked_cells(text, start, layout, rb"\.\d")
    marked = [(row, k, cell) for row, k, cell in points if "." in cell]
    if all(re.fullmatch(r"[-+]?[1-9]\d{0,2}(\.\d{3})+", cell) for _, _, cell in marked):
        # A wrong guess only scales a column with a point in every cell, and standardising undoes that.
        bare = {k: cell for _, k, cell in points if re.fullmatch(r"[-+]?[1-9]\d{0,2}", cell)}
        if layout.label is None:  # but nothing standardises a matrix
            plainest = min((cell for _, _, cell in points), key=len, default="")
            bare = dict.fromkeys(
                layout.features if "." not in plainest or layout.delimiter == ";" else (), plainest
            )
        for row, k, cell in marked:
            if k in bare and (layout.delimiter == ";" or cell.endswith("0")):
                raise InputError(
                    f'row {row}, {layout.name(k)}: "{cell}" beside "{bare[k]}" is ambiguous. {SETTLE}'
                )
    return "."


def _marked_cells(text: bytes, start: int, layout: Layout, pattern: bytes) -> list[tuple[int, int, str]]:
    """The row, column and text of the features near the first `pattern`."""
    at = text.find(pattern.lstrip(b"\\")[:1], start)  # quicker than a search
    if at < 0 or not (found := re.compile(pattern).search(text, at)):
        return []
    begin = max(text.rfind(b"\n", start, max(found.start() - BLOCK // 100, 0)) + 1, start)
    part = text[begin : text.find(b"\n", found.start() + BLOCK // 40) + 1 or len(text)].decode()
    rows = split(part, layout.delimiter, layout.first + text.count(b"\n", start, begin))
    return [(row, k, cells[k]) for row, cells in rows for k in layout.features if k < len(cells)]


class _Reader:
    def __init__(self, layout: Layout, mark: str, grouped: bool) -> None:
        self._layout, self._mark, self._grouped = layout, mark, grouped
        self.labels, self.comments = Labels(), 0

    def read(self, block: bytes, rows: range, features: Array) -> int:
        """Fill the top of `features` from a block with these `rows`. Returns how many samples it had."""
        comments = len(COMMENT.findall(block.decode())) if b"#" in block else 0
        self.comments += comments
        if not comments and (count := self._in_bulk(block, rows, features)):
            return count
        count = 0
        for count, (row, cells) in enumerate(split(block.decode(), self._layout.delimiter, rows[0]), 1):
            features[count - 1] = self._sample(row, cells)
        return count

    def _in_bulk(self, block: bytes, rows: Sequence[int], features: Array) -> int:
        """0 if the block is not regular."""
        layout = self._layout
        if layout.delimiter == " " and b'"' not in block:  # columns that are lined up
            while b"  " in block:
                block = block.replace(b"  ", b" ")
            block = block.replace(b"\n ", b"\n").lstrip(b" ")
        if len(rows) < 2 or (table := self._parsed(block)) is None:  # Arrow is slow to set up for a long row
            return 0
        count = table.num_rows
        if len(rows) != count:
            rows = [row for row, line in enumerate(block.split(b"\n"), rows[0]) if line]
        unused = [*layout.empty, *range(len(layout.names), table.num_columns)]
        if len(rows) != count or any(table[k].unique().to_pylist() != [""] for k in unused):
            return 0
        for k in layout.boolean:
            table = table.set_column(k, str(k), table[k].cast("float64"))
        parts = [batch.to_tensor().to_numpy() for batch in table.select(layout.features).to_batches()]
        np.concatenate(parts, out=features[:count])
        if not np.isfinite(features[:count]).all():
            return 0
        if layout.label is None:
            return count
        labels = table[layout.label].combine_chunks().dictionary_encode()
        indices: Array = np.from_dlpack(labels.indices)  # `to_numpy` would import pandas
        spellings = labels.dictionary.to_pylist()
        if any('"' in spelling for spelling in spellings):  # quoted after a space
            return 0
        firsts = np.unique(indices, return_index=True)[1]
        codes = [self.labels.code(label.strip(), rows[k]) for label, k in zip(spellings, firsts, strict=True)]
        self.labels.codes.frombytes(np.array(codes, np.intc)[indices].tobytes())
        return count

    def _parsed(self, block: bytes) -> Any:
        import pyarrow as pa  # slow to import, and most configs do without
        from pyarrow import csv

        layout = self._layout
        _, cells = next(split(block[: block.find(b"\n") + 1 or None].decode(), layout.delimiter), (0, []))
        types = [pa.string()] * max(len(cells), len(layout.names))
        for k in layout.features:
            types[k] = pa.bool_() if k in layout.boolean else pa.float64()
        by_name = {str(k): kind for k, kind in enumerate(types)}
        try:
            return csv.read_csv(
                pa.BufferReader(block),
                csv.ReadOptions(block_size=max(PART, 1000 * len(types)), column_names=list(by_name)),
                csv.ParseOptions(delimiter=layout.delimiter),
                csv.ConvertOptions(column_types=by_name, null_values=[], decimal_point=self._mark),
            )
        except pa.ArrowInvalid:
            return None

    def _sample(self, row: int, cells: Cells) -> list[float]:
        layout, usual = self._layout, len(self._layout.names)
        if width(cells) > usual:
            raise InputError(f"row {row} has {width(cells)} cells, where the others have {usual}")
        cells = padded(cells, usual)
        for k in layout.empty:
            if cells[k]:
                raise InputError(f'row {row} has "{cells[k]}" in {layout.name(k)}, which is empty above')
        values = [number(cells[k], self._mark, self._grouped) for k in layout.features]
        for j, k in enumerate(layout.features):
            if k in layout.boolean:
                values[j] = TRUTH.get(cells[k].lower(), values[j] if values[j] in (0, 1) else math.nan)
            if not math.isfinite(values[j]):
                raise InputError(f"row {row}, {layout.name(k)}: {self._fault(cells[k], k)}")
        if layout.label is not None:
            self.labels.codes.append(self.labels.code(cells[layout.label], row))
        return values

    def _fault(self, cell: str, column: int) -> str:
        if cell.lower() in MISSING:
            return "the value is missing"
        if column in self._layout.boolean:
            return f'"{cell}" is neither true nor false, as the first sample is there'
        if not self._grouped and any(math.isfinite(number(cell, mark, grouped=True)) for mark in ".,"):
            return f'"{cell}" is ambiguous. {SETTLE}'
        advice = "" if self._layout.label is None else ", or name the column under ignore or as the target"
        return f'"{cell[:60]}" is not a finite number. Correct it{advice}'
