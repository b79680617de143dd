"""CSV, LIBSVM and Matrix Market files, as people save them."""

import gzip

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_allclose

from aatgs_bench import solve
from aatgs_bench.problems.errors import InputError
from aatgs_bench.problems.files.labelled import read_labelled
from aatgs_bench.problems.files.matrix_market import read_matrix
from aatgs_bench.problems.linear import Linear
from aatgs_bench.problems.logistic import Logistic

CSV = "a,b,y\n1.5,-2,0\n0.25,0,1\n3,4e1,1\n"
SEMICOLONS = CSV.replace(",", ";").replace(".", ",")
SAME_DATA = {
    "clean": (CSV, None),
    "no header": (CSV[6:], None),
    "BOM and CRLF": (CSV.replace("\n", "\r\n").encode("utf-8-sig"), None),
    "UTF-16 with tabs": (CSV.replace(",", "\t").encode("utf-16"), "y"),
    "a Windows code page": (CSV.replace("y", "Größe").encode("cp1252"), "größe"),
    "gzip": (gzip.compress(CSV.encode()), None),
    "decimal commas": (SEMICOLONS, None),
    "quoted decimal commas": ('a,b,y\n"1,5",-2,0\n"0,25",0,1\n3,40,1\n', None),
    "a title and empty rows": ("Survey of 2024;;\n;;\n" + SEMICOLONS.replace("\n3", "\n\n;;\n3"), "y"),
    "units below the names": (CSV.replace("y\n", "y\nm,kg,-\n"), "y"),
    "an accent typed in two ways": ("1.5,-2,a\n0.25,0,\u00e9\n3,40,e\u0301\n", None),
    "labels first, as words": ("y,a,b\nno,1.5,-2\nYes,0.25,0\nyes,3,40\n", "y"),
    "labels by position, as signs": ("-1,1.5,-2\n+1,0.25,0\n1.0,3,40\n", 1),
    "the index that pandas writes": (",a,b,y\n0,1.5,-2,0\n1,0.25,0,1\n2,3,40,1\n", None),
    "LIBSVM": ("-1 1:1.5 2:-2\n+1 1:0.25\n+1 1:3 2:40\n", None),
    "LIBSVM from 0, with comments": (
        "# made up\n0 0:1.5 1:-2\n\n1 0:.25 # sparse\n1 1:40 0:3".encode("utf-16"),
        None,
    ),
}


@pytest.mark.parametrize(("content", "target"), SAME_DATA.values(), ids=SAME_DATA)
def test_every_form_gives_the_same_data(write, content, target):
    features, labels = read_labelled(write("data", content).resolve(), target)
    assert features.tolist() == [[1.5, -2], [0.25, 0], [3, 40]]
    assert labels.tolist() == [-1, 1, 1]


@pytest.mark.parametrize(
    ("content", "target", "message"),
    [
        (CSV + "\n1,,0\n", None, 'row 6, column "b": the value is missing'),
        (CSV + "NA,1,0\n", None, 'row 5, column "a": the value is missing'),
        (CSV + "1,2,\n", None, "row 5: the label is missing"),
        (CSV + "1,2,0\n1,2,2\n", None, 'row 6: "2" is a third class'),
        (CSV + "1,2,3,0\n", None, "row 5 has 4 cells"),
        (CSV + "1,two,0\n", None, '"two" is not a finite number'),
        (SEMICOLONS + "1.234,5;2;0\n", None, "ambiguous"),
        (CSV.replace(",0\n", ",1\n"), None, "all labels are the same"),
        (CSV, "Z", 'there is no column "Z"'),
        ("", None, "expected a table"),
        (b"PK\x03\x04", None, "office file"),
        ("1 1:2\n-1 1:nan\n", None, "row 2, feature 1: the value is missing"),
        ("1 1:2\n-1 1:3 1:4\n", None, "row 2: expected index:value"),
    ],
)
def test_a_fault_in_the_samples_is_named_with_its_row(write, content, target, message):
    with pytest.raises(InputError, match=message):
        read_labelled(write("data", content).resolve(), target)


def test_a_constant_column_changes_nothing(write):
    histories = []
    for name, text in {"a": CSV, "b": "".join(f"0.1,{row}\n" for row in CSV.split()[1:])}.items():
        problem = Logistic(data=name).build(0, {"data": write(name, text).resolve()})
        histories.append(solve(problem.residual, problem.x0, "fixed-point", max_iterations=9).residual_norms)
    assert_allclose(*histories)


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


@pytest.mark.parametrize(
    "content",
    [
        "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n",
        (BANNER.upper() + "% é\n\n2 2 3\n1\t1\t1.0D0\n\n1 2 +1\n2 1 1.")
        .replace("\n", "\r\n")
        .encode("utf-16"),
    ],
)
def test_patterns_and_odd_spellings_are_read(write, content):
    assert read_matrix(write("A.mtx", content).resolve()).toarray().tolist() == [[1, 1], [1, 0]]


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
    ],
)
def test_a_fault_in_a_matrix_is_named_with_its_line(write, content, message):
    with pytest.raises(InputError, match=message):
        Linear(matrix="A.mtx").unknowns({"matrix": write("A.mtx", content).resolve()})
