"""Whoever saved a file, it is read right or is refused. A key that the refusal names settles it."""

import io
import re

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from aatgs_bench.errors import InputError
from aatgs_bench.io.labelled import read_labelled
from aatgs_bench.io.matrices import read_matrix
from aatgs_bench.io.table import Reading


def saved(save, *arguments, **options):
    save(buffer := io.BytesIO(), *arguments, **options)
    return buffer.getvalue()


def as_r(A, names, separator):
    corner = ['""'] * (separator == ",")
    lines = [corner + [f'"{name}"' for name in (names if A.shape[1] > 1 else "x")]]
    lines += [[f'"{name}"', *map(str, row)] for name, row in zip(names, A, strict=True)]
    return "".join(separator.join(line) + "\n" for line in lines)


def grouped(A, quote):
    cells = [[f"{value:,}" for value in row] for row in A.tolist()]
    return "".join(",".join(f"{quote}{c}{quote}" if "," in c else c for c in row) + "\r\n" for row in cells)


def labels(A, kind):
    n = len(A)
    return {
        "tens": 10 * np.arange(1, n + 1),
        "words": [f"r{k}" for k in range(n)],
        "back": np.arange(n)[::-1],
    }[kind]


READ = {
    "reset_index": lambda A: pd.DataFrame(A).reset_index().to_csv(),
    "reset_index alone": lambda A: pd.DataFrame(A).reset_index().to_csv(index=False),
    "no header": lambda A: pd.DataFrame(A).to_csv(
        header=False, float_format="%.1f" if A.dtype == float else None
    ),
    "named rows": lambda A: pd.DataFrame(A, labels(A, "words")).to_csv(header=False),
    "write.csv": lambda A: as_r(A, labels(A, "tens"), ","),
    "write.table": lambda A: as_r(A, labels(A, "tens"), " "),
    "version 4": lambda A: saved(scipy.io.savemat, {"A": A.astype(float)}, format="4"),
    "sparse version 4": lambda A: saved(scipy.io.savemat, {"A": scipy.sparse.csc_array(1.0 * A)}, format="4"),
    "savetxt": lambda A: saved(np.savetxt, A),
}
MAY_BE_REFUSED = {
    "thousands": lambda A: grouped(A, '"'),
    "index": lambda A: pd.DataFrame(A, labels(A, "tens")).to_csv(header=False),
    "reversed index": lambda A: pd.DataFrame(A, labels(A, "back")).to_csv(header=False),
    "named index": lambda A: pd.DataFrame(A, labels(A, "tens")).add_prefix("x").rename_axis("node").to_csv(),
    "two levels": lambda A: (
        pd.DataFrame(A, [np.arange(len(A)) // 2, np.arange(len(A)) % 2]).add_prefix("x").to_csv()
    ),
    "factor": lambda A: "b =\n\n   1.0e+03 *\n\n" + saved(np.savetxt, A / 1000).decode(),
    "German": lambda A: pd.DataFrame(A).to_csv(sep=";", decimal=",", header=False, index=False),
}


def numbers(seed):
    random = np.random.default_rng(seed)
    n, is_vector = random.integers(3, 7), seed % 2
    A = random.integers(1 if seed % 3 else -9, 10 ** random.integers(1, 6), (n, 1 if is_vector else n))
    return A / 2 if seed % 5 == 0 else A, int(n * is_vector)


@pytest.mark.parametrize("writer", READ | MAY_BE_REFUSED)
def test_a_matrix_or_a_vector_is_never_misread(write, writer):
    for seed in range(30):
        A, length = numbers(seed)
        path = write("values", (READ | MAY_BE_REFUSED)[writer](A))
        try:
            found = read_matrix(path, length=length)
        except InputError as error:
            assert "text file" not in str(error)
            if "decimal:" not in str(error):
                assert writer in MAY_BE_REFUSED, error
                continue
            try:
                found = read_matrix(path, Reading(decimal="," if writer == "German" else "."), length)
            except InputError as error:
                assert re.search("Add a header|labels the rows", str(error))
                continue
        assert found.entries.toarray().tolist() == A.tolist(), path.read_text()


@pytest.mark.parametrize(
    "writer",
    [
        lambda A: saved(np.savetxt, A),
        lambda A: saved(np.savetxt, A, delimiter=","),
        lambda A: pd.DataFrame(A).to_csv(),
        lambda A: "\n".join(
            ",".join(f"{z.real}{z.imag:+}i" if z.imag else f"{z.real}" for z in row) for row in A
        ),
    ],
)
@pytest.mark.parametrize("length", [0, 3])
def test_complex_numbers_are_read(write, writer, length):
    A = np.array([[1 + 2j, -3e-9j, 4], [0, 1.5 - 2j, -1e20 - 1j], [7j, 1, 2]])[:, : 1 if length else 3]
    assert read_matrix(write("A", writer(A)), length=length).entries.toarray().tolist() == A.tolist()


X, Y = np.random.default_rng(0).normal(size=(12, 3)), np.arange(12) % 2


def test_labels_beside_a_table_may_be_sparse_and_must_fit_it(write):
    path = write("data", saved(scipy.io.savemat, {"X": X, "y": scipy.sparse.csc_array(1.0 * Y[:, None])}))
    assert read_labelled(path).labels.tolist() == (2 * Y - 1).tolist()
    path = write("data", saved(scipy.io.savemat, {"X": np.c_[X, Y], "y": Y[1:]}))
    with pytest.raises(InputError, match=r"12 rows, but y has 11 values.*target"):
        read_labelled(path)
    assert read_labelled(path, 4).features.tolist() == X.tolist()


@pytest.mark.parametrize("outer", [np.arange(12) // 4, np.repeat(list("abc"), 4)])
@pytest.mark.parametrize("reset", [False, True])
@pytest.mark.parametrize("names", ["uvwy", range(4)])
def test_an_index_with_two_levels_gives_no_features(write, outer, reset, names):
    frame = pd.DataFrame(X, [outer, np.arange(12) % 4]).assign(y=Y).set_axis(list(names), axis=1)
    text = frame.reset_index().to_csv(index=False) if reset else frame.to_csv()
    assert read_labelled(write("data.csv", text)).features.tolist() == X.tolist()
