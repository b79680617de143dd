"""Matrices and vectors, as people save them."""

import gzip
import io
import tarfile

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_allclose

from aatgs_bench.errors import InputError
from aatgs_bench.io import Reading
from aatgs_bench.io.matrices import read_matrix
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
        BANNER + "2 2 3\n1 1 1\n% a comment\n1 2 0.1d+01\n2 1 1 ",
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
        ("2 2 1\n1 1 1\n", "A.mtx: expected a line like .* header: false"),
        (BANNER + "2 2 1\n1 1 1,5\n", "A.mtx: line 3: .*decimal point"),
        (BANNER + "2 2 1\n1 1 nan\n", "line 3: expected a row and a column and a number"),
        (BANNER + "2 2 2\n1 1 1\n", "[Tt]runcated"),
        (BANNER + "2 2 1\n3 1 1\n", "Line 3"),
        (BANNER + "2 3 1\n1 1 1\n", "must be square"),
        (BANNER + f"{10**12} {10**12} 1\n1 1 1\n", "does not fit in memory"),
        (DENSE + "symmetric\n3 3\n1\n2\n3\n4\n", "found 4 of 6"),
        (DENSE + "skew-symmetric\n3 3\n1\n2\n", "2 of 3"),
        (DENSE + "general\n1 1\n1\n2\n", "2 of 1"),
        (DENSE + f"general\n{10**5} {10**5}\n1\n", "1 of 10,000,000,000"),
        (DENSE + "symmetric\n1 300\n" + "1\n" * 300, "symmetric, but not square"),
        (DENSE + "general\n0 3\n", "is empty"),
        (BANNER.replace("general", "symmetric") + "2 2 2\n1 2 -1\n2 1 -1\n", "both triangles are listed"),
        (BANNER.replace("general", "skew-symmetric") + "2 2 1\n1 1 3\n", r"cannot have 3 at \(1, 1\)"),
        (BANNER.replace("real general", "complex hermitian") + "1 1 1\n1 1 3 1\n", "cannot have 3\\+1j"),
        (BANNER + "1 1 1\n1 1 1e999\n", "not finite"),
        (BANNER + "2 2\n", "expected the numbers of rows, columns and, if sparse, entries"),
        (BANNER, "expected the numbers of"),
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
    assert read_matrix(path, length=2)[0].toarray().tolist() == [[6], [7]]


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia"])
def test_what_save_npz_wrote_is_read(tmp_path, layout):
    scipy.sparse.save_npz(tmp_path / "A.npz", scipy.sparse.coo_array([[1, 2], [0, 3]]).asformat(layout))
    assert read_matrix(tmp_path / "A.npz")[0].toarray().tolist() == [[1, 2], [0, 3]]


@pytest.mark.parametrize("content", ["1\n-2.5\n30\n", "# b\r\n1 -2.5 3e1", "[1, -2.5, 30]"])
def test_a_right_side_may_be_bare_numbers(write, content):
    assert read_matrix(write("b.txt", content), length=3)[0].toarray().ravel().tolist() == [1, -2.5, 30]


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
    b = read_matrix(write("b", pd.Series(A[0], name="b").to_csv(**options)), length=4)[0]
    assert b.toarray().ravel().tolist() == A[0].tolist()


def test_a_missing_first_entry_does_not_turn_a_row_and_a_column_into_labels(write):
    with pytest.raises(InputError, match=r"A\.csv: row 1, column 1: the value is missing"):
        read_matrix(write("A.csv", ",-1,0\n-1,2,-1\n0,-1,2\n"))


@pytest.mark.parametrize(
    "content", ["load\n0,75\n12,5\n-4,25\n", "0\n0.75\n12.5\n-4.25\n", "0,0.75\n1,12.5\n2,-4.25"]
)
def test_the_line_gives_the_first_values_of_b_and_what_was_skipped(bench, write, content):
    write("A.csv", "4,1,0\n1,3,1\n0,1,2\n")
    write("b.csv", content)
    config = write("my.yaml", "problem: {name: linear, matrix: A.csv, rhs: b.csv}\nmethods: [auto]")
    assert "b has 3 values from b.csv: 0.75, 12.5, -4.25; skipped" in bench("run", config, "--dry-run")


@pytest.mark.parametrize(
    ("content", "length", "with_point", "with_comma"),
    [("12,000\t0\n0\t-3,000\n", 0, 12000, 12), ("1.250\n980\n", 2, 1.25, 1250), ("1,5\n2,7\n", 2, 5, 1.5)],
)
def test_a_mark_that_could_mean_two_things_must_be_settled(write, content, length, with_point, with_comma):
    path = write("values", content)
    with pytest.raises(InputError, match="decimal"):
        read_matrix(path, length=length)
    firsts = [read_matrix(path, Reading(decimal=mark), length).entries.toarray()[0, 0] for mark in ".,"]
    assert firsts == [with_point, with_comma]


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("exponent", [-20, -5, 0, 3, 20])
def test_an_index_never_becomes_the_first_digits_of_its_values(write, header, exponent):
    values = [float(f"{k}e{exponent}") for k in (1, 2, 7)]
    path = write("b.csv", pd.Series(values).to_csv(header=header, float_format="%g"))
    if not header:
        with pytest.raises(InputError, match="decimal"):
            read_matrix(path, length=3)
    found = read_matrix(path, Reading(decimal=None if header else "."), 3)
    assert found.entries.toarray().ravel().tolist() == values


@pytest.mark.parametrize("sep", ";\t ")
def test_two_values_that_may_be_a_row_or_a_column_must_be_settled(write, sep):
    path = write("b.csv", pd.DataFrame([[3, 7]]).to_csv(sep=sep, index=False))
    with pytest.raises(InputError, match="rhs_header"):
        read_matrix(path, length=2)
    both = [read_matrix(path, Reading(header=row), 2).entries.toarray().ravel().tolist() for row in (1, 0)]
    assert both == [[3, 7], [1, 7]]
    assert read_matrix(write("c.csv", "0.1\n7\n"), length=2).entries.toarray().tolist() == [[0.1], [7]]


@pytest.mark.parametrize("dtype", [">f8", "f2", "i1", "?", ">c16"])
def test_an_array_of_any_numeric_type_is_read(tmp_path, dtype):
    np.save(tmp_path / "A.npy", np.eye(3).astype(dtype))
    assert read_matrix(tmp_path / "A.npy").entries.toarray().tolist() == np.eye(3).tolist()


def test_the_names_of_a_parquet_file_are_never_a_row(tmp_path):
    pd.DataFrame(np.ones((3, 4)), columns=[10, 20, 30, 40]).to_parquet(tmp_path / "A.parquet")
    pd.DataFrame([0.5, 2]).to_parquet(tmp_path / "b.parquet")
    assert read_matrix(tmp_path / "b.parquet", length=2).entries.toarray().tolist() == [[0.5], [2]]
    with pytest.raises(InputError, match="3 × 4, but must be square"):
        read_matrix(tmp_path / "A.parquet")


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("system.npz", lambda file, arrays: np.savez(file, **arrays)),
        ("system.mat", lambda *given: scipy.io.savemat(*given, do_compression=True)),
        ("SYSTEM.MAT", lambda *given: scipy.io.savemat(*given, format="4")),
    ],
)
def test_an_archive_gives_its_one_fitting_array_or_the_one_that_is_named(tmp_path, name, save):
    path = tmp_path / name
    A = np.array([[1.0, 2], [3, 4]])
    with path.open("wb") as file:
        save(file, {"K": A, "load": np.array([5, 6]), "n": 2})
    assert read_matrix(path).entries.toarray().tolist() == A.tolist()
    assert read_matrix(path, length=2).entries.toarray().ravel().tolist() == [5, 6]
    with path.open("wb") as file:
        save(file, {"K": A, "M": 2 * A})
    assert read_matrix(path, Reading(variable="M")).entries.toarray().tolist() == (2 * A).tolist()
    with pytest.raises(InputError, match=r"K \(2, 2\), M \(2, 2\).* variable"):
        read_matrix(path)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match="damaged"):
        read_matrix(path)


@pytest.mark.parametrize("version", ["4", "5"])
def test_a_sparse_matrix_from_matlab_is_read(tmp_path, version):
    scipy.io.savemat(tmp_path / "A.mat", {"A": scipy.sparse.csc_array([[1.0, 2], [0, 3]])}, format=version)
    assert read_matrix(tmp_path / "A.mat").entries.toarray().tolist() == [[1, 2], [0, 3]]


def test_a_field_of_a_struct_is_named_with_a_point(tmp_path):
    scipy.io.savemat(tmp_path / "A.mat", {"Problem": {"A": np.eye(2), "M": 2 * np.eye(2), "name": "two"}})
    assert read_matrix(tmp_path / "A.mat", Reading(variable="Problem.M")).entries.diagonal().tolist() == [
        2,
        2,
    ]


@pytest.mark.parametrize(
    "content",
    [
        '4.5,-1.25\n-1.5,"1,400.5"\n',
        "4,5;-1,25\n-1,5;1.400,5\n",
        "4,5;-1,25\n-1,5;1 400,5\n",
        "4,5\t-1,25\n-1,5\t1\u202f400,5\n",
        "4.5;−1.25\n−1.5;1'400.5\n",
        '"4,5","-1,25"\n"-1,5","1.400,5"\n',
    ],
)
def test_thousands_are_read_where_the_decimal_mark_is_evident(write, content):
    assert read_matrix(write("A.csv", content)).entries.toarray().tolist() == [[4.5, -1.25], [-1.5, 1400.5]]


@pytest.mark.parametrize("content", ['"1,400.5"\n"2,300.5"', "1.400,5\n2.300,5", "1 400,5\n2 300,5"])
def test_so_are_those_in_a_single_column(write, content):
    assert read_matrix(write("b.csv", content), length=2).entries.data.tolist() == [1400.5, 2300.5]


@pytest.mark.parametrize("content", ["15 %\n20 %\n", "15%\n20%\n", "15 %,20 %\n", "load\n0.1\n15 %\n"])
def test_a_percentage_is_never_read_as_its_digits(write, content):
    with pytest.raises(InputError, match=r"row \d.*%"):
        read_matrix(write("b.csv", content), length=2)


@pytest.mark.parametrize(
    ("content", "length", "message"),
    [
        ("b =\n\n   1.0e+03 *\n\n1.5\n2.5\n", 2, "row 3"),
        ("5,1,2\n3,4,6\n", 0, "2 × 3, but must be square"),
        (",a,b\n0,1,2\n1,3,4\n2,5,6\n", 0, "3 × 2, but must be square"),
        ("1.5,2.5\n3.5,4.5\n0,1\n", 3, "it is 3 × 2, but must be 3 × 1"),
        ("load\nNA\n1.5\n2.5\n", 2, "row 2.*missing"),
        ("load\nabout 3\n1.5\n", 2, 'it is 1 × 1.*row 2 ."about 3"'),
        ("1,5\n", 1, "it is 1 × 2"),
        ("1,(2)\n3,4\n", 0, r'"\(2\)" is not'),
    ],
)
def test_what_could_pass_for_another_matrix_is_refused(write, content, length, message):
    with pytest.raises(InputError, match=message):
        read_matrix(write("A.csv", content), length=length)


def saved_text(A, **options):
    np.savetxt(buffer := io.BytesIO(), A, **options)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "writer",
    [
        saved_text,
        lambda A: saved_text(A, delimiter=","),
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


@pytest.mark.parametrize(
    "content", ["re,im\n1,2\n5,-1\n3,0\n", "node,load\n3,7.5\n1,2.5\n2,-1\n", "- 1\n+ 2\n- 3\n"]
)
def test_a_column_beside_a_vector_is_dropped_only_if_it_labels_the_rows_in_order(write, content):
    with pytest.raises(InputError):
        read_matrix(write("b.csv", content), length=3)


@pytest.mark.parametrize("names", [["u", "v", "w"], [1, 2, 3]])
@pytest.mark.parametrize("sep", ",;\t")
def test_rows_and_columns_may_have_the_same_names(write, names, sep):
    A = [[4.5, -1, 0], [-1.25, 6, 2], [0, 3, 7]]
    path = write("A.csv", pd.DataFrame(A, names, names).to_csv(sep=sep))
    assert read_matrix(path).entries.toarray().tolist() == A


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("A.mtx", BANNER + "1 1 1\n1 1 1\nEnd\n", 'line 4: .* found "End"'),
        ("A.csv", "1,2\n3,4\u200b\n", r'row 2, column 2: "4\\u200b" is not'),
        ("A.mat", "1.0000000e+00 2.0000000e+00\n3.0000000e+00 4.0000000e+00\n", "another ending"),
    ],
)
def test_a_message_shows_what_the_file_has(write, name, content, message):
    with pytest.raises(InputError, match=message):
        read_matrix(write(name, content))
