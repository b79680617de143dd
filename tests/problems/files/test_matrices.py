"""Matrices and vectors, as people save them."""

import gzip
import tarfile

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_allclose

from aatgs_bench.problems.errors import InputError
from aatgs_bench.problems.files.matrices import read_matrix
from aatgs_bench.problems.linear import Linear


@pytest.mark.parametrize("layout", [np.asarray, scipy.sparse.coo_array])
@pytest.mark.parametrize(
    ("entries", "symmetry"),
    [
        ([[2.5, 1], [0, 3]], "general"),
        ([[2, 1], [1, 3]], "symmetric"),
        ([[0, 1.5], [-1.5, 0]], "skew-symmetric"),
        ([[2, 1j], [-1j, 3]], "hermitian"),
    ],
)
def test_a_system_that_scipy_wrote_is_solved(write, tmp_path, layout, entries, symmetry):
    with gzip.open("A.mtx.gz", "wb") as file:
        scipy.io.mmwrite(file, layout(np.array(entries)), symmetry=symmetry)
    scipy.io.mmwrite("b.mtx", np.array([[1.0], [2.0]]))
    spec = Linear(matrix="A.mtx.gz", rhs="b.mtx")
    problem = spec.build(0, spec.inputs(tmp_path))
    assert_allclose(problem.residual(np.linalg.solve(entries, [1, 2])), 0, atol=1e-15)


BANNER = "%%MatrixMarket matrix coordinate real general\n"
DENSE = "%%MatrixMarket matrix array real "


@pytest.mark.parametrize(
    "content",
    [
        "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n",
        BANNER.replace("real", "unsigned-integer") + "2 2 3\n1 1 1\n1 2 1\n2 1 1\n",
        (BANNER.upper() + "% é\n\n2 2 3\n1\t1\t1.0D0\n\n1 2 +1\n2 1 1.")
        .replace("\n", "\r\n")
        .encode("utf-16"),
    ],
)
def test_patterns_and_odd_spellings_are_read(write, content):
    assert read_matrix(write("A.mtx", content).resolve())[0].toarray().tolist() == [[1, 1], [1, 0]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("2 2 1\n1 1 1\n", "A.mtx:1: expected a line like"),
        (BANNER + "2 2 1\n1 1 1,5\n", "A.mtx:3: .*decimal point"),
        (BANNER + "2 2 1\n1 1 nan\n", "A.mtx:3: expected a row, a column and a number"),
        (BANNER + "2 2 2\n1 1 1\n", "[Tt]runcated"),
        (BANNER + "2 2 1\n3 1 1\n", "Line 3"),
        (BANNER + "2 3 1\n1 1 1\n", "must be square"),
        (BANNER + f"{10**12} {10**12} 1\n1 1 1\n", "does not fit in memory"),
        (DENSE + "symmetric\n3 3\n1\n2\n3\n4\n", "A.mtx:2: the file has 4 values of 6"),
        (DENSE + "skew-symmetric\n3 3\n1\n2\n", "2 values of 3"),
        (DENSE + "general\n1 1\n1\n2\n", "2 values of 1"),
        (DENSE + f"general\n{10**5} {10**5}\n1\n", "1 values of 10,000,000,000"),
        (DENSE + "symmetric\n1 300\n" + "1\n" * 300, "symmetric, but not square"),
        (DENSE + "general\n0 3\n", "is empty"),
        (BANNER.replace("general", "symmetric") + "2 2 2\n1 2 -1\n2 1 -1\n", "both triangles are listed"),
        (b"MATLAB 5.0 MAT-file", "MATLAB .mat"),
        ("A title\n   4  1  1  2\nRUA     2   2   3   0\n", "Harwell-Boeing"),
    ],
)
def test_a_fault_in_a_matrix_is_named_with_its_line(write, content, message):
    with pytest.raises(InputError, match=message):
        Linear(matrix="A.mtx").unknowns({"matrix": write("A.mtx", content).resolve()})


def test_an_archive_as_suitesparse_serves_it_gives_the_matrix_and_the_right_side(write):
    write("two/two.mtx", BANNER + "2 2 2\n1 1 4\n2 2 5\n")
    write("two/two_b.mtx", DENSE + "general\n2 1\n6\n7\n")
    path = write("two.tar.gz", "")
    with tarfile.open(path, "w:gz") as archive:
        archive.add("two")
    assert read_matrix(path)[0].toarray().tolist() == [[4, 0], [0, 5]]
    assert read_matrix(path, vector=True)[0].toarray().tolist() == [[6], [7]]


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia"])
def test_what_save_npz_wrote_is_read(tmp_path, layout):
    scipy.sparse.save_npz(tmp_path / "A.npz", scipy.sparse.coo_array([[1, 2], [0, 3]]).asformat(layout))
    assert read_matrix(tmp_path / "A.npz")[0].toarray().tolist() == [[1, 2], [0, 3]]


@pytest.mark.parametrize("content", ["1\n-2.5\n30\n", "# b\r\n1 -2.5 3e1", "[1, -2.5, 30]"])
def test_a_right_side_may_be_bare_numbers(write, content):
    assert read_matrix(write("b.txt", content), vector=True)[0].toarray().ravel().tolist() == [1, -2.5, 30]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"index": False},
        {"index": False, "header": False},
        {"sep": ";", "decimal": ","},
        {"sep": " ", "index": False, "header": False},
    ],
)
def test_a_dense_matrix_and_a_series_are_read_as_pandas_writes_them(write, options):
    A = np.random.default_rng(0).standard_normal((4, 4))
    assert read_matrix(write("A", pd.DataFrame(A).to_csv(**options)))[0].toarray().tolist() == A.tolist()
    b = read_matrix(write("b", pd.Series(A[0], name="b").to_csv(**options)), vector=True)[0]
    assert b.toarray().ravel().tolist() == A[0].tolist()


def test_a_missing_first_entry_does_not_turn_a_row_and_a_column_into_labels(write):
    with pytest.raises(InputError, match=r"A\.csv:1: column 1: the value is missing"):
        read_matrix(write("A.csv", ",-1,0\n-1,2,-1\n0,-1,2\n"))
