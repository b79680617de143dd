"""Whoever saved a file, it is read right, or it is refused with a key that settles it."""

import csv
import io
import random
import re
from functools import partial

import numpy as np
import pandas as pd
import pytest

from aatgs_bench.errors import InputError
from aatgs_bench.io import Reading
from aatgs_bench.io.matrices import read_matrix
from aatgs_bench.io.samples import read_samples

#: The delimiter, the decimal mark, and what may set thousands apart.
DIALECTS = [
    (",", ".", ""),
    (",", ".", ","),
    (",", ",", "."),
    (";", ",", ""),
    (";", ",", "."),
    (";", ",", " "),
    (";", ".", "'"),
    ("\t", ".", ","),
    ("\t", ",", "\u00a0"),
    ("|", ".", ""),
    (" ", ".", ""),
    (" ", ",", ""),
]
CLASSES = [
    ("0", "1"),
    ("-1", "+1"),
    ("1", "2"),
    ("no", "Yes"),
    ("-", "+"),
    ("FALSE", "TRUE"),
    ("grün", "rot"),
]
TITLES = ["Measurements", "Measured in 2024", "Exported 14:05", "# made up", "% made up", "sep=;"]
FAULTS = ["", "NA", "?", "#DIV/0!", "<5", "2O", "15%", "ND", "inf", "(3)", "3-"]


class File:
    """A table of random numbers in a random dialect, and the keys that would describe it."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.delimiter, self.mark, self.thousands = self.random.choice(DIALECTS)
        self.title = [[self.random.choice(TITLES)], []] if self.chance(0.3) else []
        self.rows = []
        self.names = None

    def chance(self, probability):
        return self.random.random() < probability

    def fill(self, rows, columns):
        scale = 10 ** self.random.randint(0, 5)
        # Between commas, 1.250 is always read with a decimal point unless a decimal comma shows otherwise.
        digits = self.random.randint(1 if self.delimiter == self.mark else 0, 4)
        low = self.random.choice([-scale, 1])
        self.values = [
            [round(self.random.uniform(low, 3 * scale), digits) + 0 for _ in range(columns)]
            for _ in range(rows)
        ]
        marks = str.maketrans({",": self.thousands, ".": self.mark})
        self.rows = [[f"{value:,.{digits}f}".translate(marks) for value in row] for row in self.values]

    def add_index(self, name, labels):
        self.rows = [[str(label), *row] for label, row in zip(labels, self.rows, strict=True)]
        if self.names and name is not None:  # R gives it none
            self.names = [name, *self.names]

    @property
    def header(self):
        return len(self.title) + 1 if self.names else 0

    def saved(self):
        text = io.StringIO()
        text.writelines(f"{''.join(line)}\n" for line in self.title)
        quoting = csv.QUOTE_ALL if self.chance(0.1) else csv.QUOTE_MINIMAL
        writer = csv.writer(text, delimiter=self.delimiter, quoting=quoting, lineterminator="\n")
        trailing = [""] if self.chance(0.1) else []
        writer.writerows(row + trailing for row in [self.names, *self.rows] if row)
        text.write(self.random.choice(["", "\n\n", self.delimiter * (len(self.rows[0]) - 1) + "\n"]))
        line_end = self.random.choice(["\n", "\r\n", "\r"])
        encoding = self.random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        return text.getvalue().replace("\n", line_end).encode(encoding)


def samples_file(seed):
    file = File(seed)
    choice = file.random.choice
    count = choice([4, 9, 30])
    width = choice([1, 2, 3, 6])
    file.fill(count, width)
    file.signs = file.random.sample([-1, 1] * count, count - 4) + file.random.sample([-1, -1, 1, 1], 4)
    classes = choice(CLASSES)
    position = choice([0, width])
    for row, sign in zip(file.rows, file.signs, strict=True):
        row.insert(position, classes[sign > 0])
    style = choice(["none", "words", "words", "words", "pandas", "joined"])
    if style == "pandas":
        file.names = list(map(str, range(width + 1)))
    elif style == "joined":
        file.names = list(map(str, range(width)))
        file.names.insert(position, choice(["0", "y"]))
    elif style == "words":
        file.names = [f"Größe{k}" for k in range(width)]
        file.names.insert(position, choice(["y", "Outcome", "sick"]))
    file.first_feature = int(position == 0)
    file.ignore = ()
    if file.names and file.delimiter != " " and file.chance(0.5):
        name = choice(["", "id", "PassengerId", "PASSENGERID", "index"]) if style == "words" else ""
        file.add_index(name, choice([range(count), file.random.sample(range(1000), count)]))
        file.first_feature += 1
        file.ignore = (1,)
        position += 1
    file.target = None if position == len(file.rows[0]) - 1 else position + 1
    return file


def matrix_file(seed):
    file = File(seed)
    choice = file.random.choice
    size = choice([2, 3, 4, 7])
    file.length = choice([0, size])
    width = 1 if file.length else size
    file.fill(size, width)
    file.names = choice([None, [f"x{k}" for k in range(width)], list(map(str, range(width)))])
    if file.chance(0.4):
        labels = choice([range(size), range(1, size + 1), [f"r{k}" for k in range(size)]])
        file.add_index("index" if file.delimiter == " " else choice(["", "index", "node"]), labels)
    return file


def settled(read, reading, keys):
    """Read, and answer each refusal with the true value of the key that it names."""
    while True:
        try:
            return read(reading)
        except InputError as error:
            named = [key for key in keys if re.search(rf"{key}: |(set|Set) (rhs_)?{key}", str(error))]
            if not named:
                raise
            reading = reading._replace(**{named[0]: keys.pop(named[0])})


@pytest.mark.parametrize("seeds", [range(start, start + 50) for start in range(0, 200, 50)], ids=str)
def test_samples_are_never_misread(write, seeds):
    for file in map(samples_file, seeds):
        path = write("data", file.saved())
        keys = {"decimal": file.mark, "header": file.header, "ignore": file.ignore}
        features, labels, _ = settled(partial(read_samples, path), Reading(file.target), keys)
        assert (features.tolist(), labels.tolist()) == (file.values, file.signs), path.read_bytes()


@pytest.mark.parametrize("seeds", [range(start, start + 50) for start in range(0, 200, 50)], ids=str)
def test_a_matrix_or_a_vector_is_never_misread(write, seeds):
    for file in map(matrix_file, seeds):
        path = write("values", file.saved())
        keys = {"decimal": file.mark, "header": file.header}
        try:
            found = settled(partial(read_matrix, path, length=file.length), Reading(), keys)
        except InputError as error:  # no key tells 15,372 from the label 15 and its value
            assert file.length and "without marks between thousands" in str(error)
            continue
        assert found.entries.toarray().tolist() == file.values, path.read_bytes()


@pytest.mark.parametrize("fault", FAULTS)
def test_a_sample_with_a_faulty_value_is_never_dropped(write, fault):
    for seed in range(15):
        file = samples_file(f"{fault}{seed}")
        file.random.choice([file.rows[0], file.rows[-1]])[file.first_feature] = fault
        with pytest.raises(InputError):
            read_samples(write("data", file.saved()), Reading(file.target, file.ignore, file.mark))


@pytest.mark.parametrize("seed", range(12))
def test_what_pandas_writes_is_read_exactly_and_without_keys(write, seed):
    generator = np.random.default_rng(seed)
    values = generator.normal(size=(90, 3)) * 10.0 ** generator.integers(-8, 8, 3)
    frame = pd.DataFrame(values, columns=list("abc")).assign(y=generator.choice(["no", "yes, sure"], 90))
    sep, decimal = [(",", "."), (";", ","), ("\t", "."), ("|", ",")][seed % 4]
    text = frame.to_csv(sep=sep, decimal=decimal, index=seed % 3 == 0, quoting=seed % 2)
    features, labels, _ = read_samples(write("data", text))
    assert features.tolist() == values.tolist()
    assert labels.tolist() == np.where(frame.y == "no", -1, 1).tolist()


def as_r(A, separator):
    labels = 10 * np.arange(1, len(A) + 1)
    names = [f'"{name}"' for name in (labels if A.shape[1] > 1 else "x")]
    lines = [['""', *names] if separator == "," else names]
    lines += [[f'"{label}"', *map(str, row)] for label, row in zip(labels, A, strict=True)]
    return "".join(separator.join(line) + "\n" for line in lines)


WRITERS = {
    "to_csv": lambda A: pd.DataFrame(A).to_csv(),
    "reset_index": lambda A: pd.DataFrame(A).reset_index().to_csv(),
    "reset_index alone": lambda A: pd.DataFrame(A).reset_index().to_csv(index=False),
    "two levels": lambda A: pd.DataFrame(A, list(np.divmod(np.arange(len(A)), 2))).add_prefix("x").to_csv(),
    "a named index": lambda A: pd.DataFrame(A).rename_axis("node").to_csv(),
    "named rows": lambda A: pd.DataFrame(A, [f"r{k}" for k in range(len(A))]).to_csv(header=False),
    "write.csv": lambda A: as_r(A, ","),
    "write.table": lambda A: as_r(A, " "),
    "print": str,
}


@pytest.mark.parametrize("writer", WRITERS)
def test_a_matrix_from_pandas_or_r_needs_no_key(write, writer):
    for seed in range(12):
        generator = np.random.default_rng(seed)
        size = int(generator.integers(3, 7))
        length = size if seed % 2 else 0
        A = generator.integers(-9, 10 ** generator.integers(1, 6), (size, 1 if length else size))
        A = A if seed % 3 else A / 2
        found = read_matrix(write("values", WRITERS[writer](A)), length=length)
        assert found.entries.toarray().tolist() == A.tolist()
