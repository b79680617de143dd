"""CSV and LIBSVM files, as people save them."""

import bz2
import gzip
import lzma

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io

from aatgs_bench.errors import InputError
from aatgs_bench.io.labelled import read_labelled
from aatgs_bench.io.table import body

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
    "that index, read and written again": (
        ",Unnamed: 0,a,b,y\n0,0,1.5,-2,0\n1,1,0.25,0,1\n2,2,3,40,1\n",
        None,
    ),
    "a feature without a name": (CSV[1:], None),
    "the names that pandas gives": ("0,1,2\n1.5,-2,0.0\n0.25,0,1.0\n3,40,1.0\n", None),
    "numbers for names": ("400,450,class\n1.5,-2,raw\n0.25,0,ripe\n3,40,ripe\n", "class"),
    "a time in the title": ("Exported 14:05\n" + CSV, None),
    "bare signs": ("a,b,y\n1.5,-2,-\n0.25,0,+\n3,40,+\n", None),
    "numpy.savetxt": ("# a b y\n1.5e+00 -2e+00 0e+00\n2.5e-01 0e+00 1e+00\n3e+00 4e+01 1e+00\n", "y"),
    "a subset from R": ('"a" "b" "y"\n"1" 1.5 -2 "No"\n"2" 0.25 0 "Yes"\n"5" 3 40 "Yes"\n', None),
    "bzip2 at its lowest level": (bz2.compress(CSV.encode(), 1), None),
    "LIBSVM": ("-1 1:1.5 2:-2\n+1 1:0.25\n+1 1:3 2:40\n", None),
    "LIBSVM from 0, with comments": (
        "# made up\n0 0:1.5 1:-2\n\n1 0:.25 # sparse\n1 1:40 0:3".encode("utf-16"),
        None,
    ),
}


@pytest.mark.parametrize(("content", "target"), SAME_DATA.values(), ids=SAME_DATA)
def test_every_form_gives_the_same_data(write, content, target):
    features, labels, _ = read_labelled(write("data", content).resolve(), target)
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


@pytest.mark.parametrize("header", ["", "a,b,y\n", "A title\na,b,y\nm,kg,-\n"])
@pytest.mark.parametrize(
    "sample", ["1.5,,no", ",,no", "NA,NA,no", "1.5,2O,no", "1.5,2,", "?,3,yes", "l.5,2,no"]
)
def test_a_faulty_first_sample_is_never_taken_for_a_title(write, header, sample):
    path = write("data", f"{header}{sample}\n1.5,2,yes\n2.5,1,no\n0.5,3,yes\n")
    with pytest.raises(InputError, match=rf"row {len(header.splitlines()) + 1}\b"):
        read_labelled(path)


def test_the_account_names_all_that_is_skipped(write):
    text = "Exported 14:05\nUnnamed: 0,id,a,b,y\n0,x7,1.5,-2,0\n1,x9,0.25,0,1\n2,y1,3,40,1\n"
    assert read_labelled(write("my.csv", text), ignore=("id",)).account.line == (
        'my.csv: 3 samples, 2 features; labels in column "y": "0" (1) and "1" (2, positive); '
        'skipped row 1 ("Exported 14:05"), column "Unnamed: 0" (row numbers), column "id" (ignored)'
    )


@pytest.mark.parametrize(("decimal", "incomes"), [(",", [1250, 980, 2400]), (".", [1.25, 980, 2.4])])
def test_a_point_that_may_set_thousands_apart_needs_the_users_word(write, decimal, incomes):
    path = write("data", "income;age;y\n1.250;30;0\n980;41;1\n2.400;25;1\n")
    with pytest.raises(InputError, match=r'row 2, column "income": .* is ambiguous.*decimal'):
        read_labelled(path)
    assert read_labelled(path, decimal=decimal).features[:, 0].tolist() == incomes


def test_true_and_false_are_one_and_zero(write):
    features = read_labelled(write("data", "a,b,y\n0.5,True,0\n2,FALSE,1\n3,true,1\n")).features
    assert features[:, 1].tolist() == [1, 0, 1]


@pytest.mark.parametrize("seed", range(12))
def test_what_pandas_writes_is_read_exactly_across_blocks(write, monkeypatch, seed):
    monkeypatch.setattr(body, "BLOCK", 500)
    random = np.random.default_rng(seed)
    frame = pd.DataFrame(random.normal(size=(90, 3)) * 10.0 ** random.integers(-8, 8, 3), columns=list("abc"))
    frame["y"] = random.choice(["no", "yes, sure"], 90)
    sep, decimal = [(",", "."), (";", ","), ("\t", "."), ("|", ",")][seed % 4]
    text = frame.to_csv(sep=sep, decimal=decimal, index=seed % 3 == 0, quoting=seed % 2)
    features, labels, _ = read_labelled(write("data", text))
    assert features.tolist() == frame[list("abc")].to_numpy().tolist()
    assert labels.tolist() == np.where(frame.y == "no", -1, 1).tolist()


def test_a_fault_in_a_late_block_is_named_with_its_row(write, monkeypatch):
    monkeypatch.setattr(body, "BLOCK", 100)
    with pytest.raises(InputError, match='row 302, column "b": "x" is not'):
        read_labelled(write("data", "a,b,y\n" + "1.5,2,0\n\n2.5,1,1\n" * 100 + "1,x,0\n"))


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_a_small_file_that_unpacks_to_too_much_is_refused(write, monkeypatch, compress):
    monkeypatch.setattr("aatgs_bench.io.unpacking.memory", lambda: 8_000_000)
    with pytest.raises(InputError, match="unpacked, the file is over the limit of 1 MB"):
        read_labelled(write("data", compress(b"1,2,0\n" * 500_000)))


@pytest.mark.parametrize("value", ["<5", "> 0.1", "ND"])
@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_censored_first_samples_are_an_error_at_the_first(write, value, count):
    sites = ["rural", "rural", "urban", "urban", "rural"]
    rows = [f"{value},{site}" for site in sites[:count]] + ["8,rural", "9,rural", "7,urban"]
    with pytest.raises(InputError, match=r'row 2, column "lead".*header: 1'):
        read_labelled(write("data", "\n".join(["lead,site", *rows])))


@pytest.mark.parametrize(
    ("text", "header", "first"),
    [("0,1,outcome\n", None, 1.5), ("7,8,1\n", 1, 1.5), ("0,1,1\n", 0, 0), ("A title\n7,8,1\n", 2, 1.5)],
)
def test_the_header_is_where_the_user_says(write, text, header, first):
    assert read_labelled(write("data", text + CSV[6:]), header=header).features[0, 0] == first


@pytest.mark.parametrize(
    ("names", "features", "warning"),
    [
        ("index,a,y", 1, None),
        ("sample_id,a,y", 1, None),
        ("", 2, "Drop it with ignore"),
        ("k,label,male", 2, "Choose with target"),
        ("k,a,y\ns,kg,-", 2, "as wide as the table"),
    ],
)
def test_row_numbers_and_doubtful_columns_are_skipped_or_named(write, names, features, warning):
    rows = "".join(f"\n{100 + k},{k % 2}.5,{k // 4}" for k in range(8))
    samples = read_labelled(write("data", names + rows))
    assert samples.features.shape == (8, features)
    assert warning in " ".join(samples.account.warnings) if warning else not samples.account.warnings


@pytest.mark.parametrize("form", ["parquet", "npy", "fortran"])
def test_other_formats_give_the_same_data(tmp_path, form):
    frame = pd.DataFrame({"a": [1.5, 0.25, 3], "b": [-2, 0, 40.0], "y": [0, 1, 1]}, index=[7, 3, 9])
    with (path := tmp_path / "data").open("wb") as file:
        if form == "fortran":
            file.write(
                "".join(f" {a:.6E} {b:.6E} {y:.0f}\n" for a, b, y in frame.to_numpy())
                .replace("E", "D")
                .encode()
            )
        else:
            frame.to_parquet(file) if form == "parquet" else np.save(file, frame.to_numpy())
    assert read_labelled(path).features.tolist() == [[1.5, -2], [0.25, 0], [3, 40]]


@pytest.mark.parametrize(
    ("start", "name"),
    [(b"MATLAB 7.3 MAT-file" + bytes(99), "MATLAB .mat"), (b"PK\x03\x04 xl/workbook.xml", "Excel")],
)
def test_a_format_that_is_not_read_is_named_with_what_to_save_it_as(write, start, name):
    with pytest.raises(InputError, match=f"{name}.*CSV"):
        read_labelled(write("data", start))


def test_the_larger_of_two_numbers_is_the_positive_class(write):
    assert read_labelled(write("data", "10 1:0.5\n9 1:-1\n")).labels.tolist() == [1, -1]


def test_typed_files_give_their_values_as_they_are(tmp_path):
    X, y = np.array([[1.25, 0], [980, 1], [3, 1]]), np.array([1, 0, 1])
    words = pa.array(["yes", "no", "yes"], pa.string_view())
    pq.write_table(pa.table({"a": X[:, 0], "b": X[:, 1] > 0, "y": words}), tmp_path / "d.parquet")
    np.savez(tmp_path / "d.npz", X=X, y=y)
    scipy.io.savemat(tmp_path / "d.mat", {"table": np.c_[X, y]})
    for path in tmp_path.iterdir():
        features, labels, _ = read_labelled(path)
        assert (features.tolist(), labels.tolist()) == (X.tolist(), [1, -1, 1])
