"""CSV and LIBSVM files, as people save them."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
import scipy.sparse

from aatgs_bench.errors import InputError
from aatgs_bench.io import Reading
from aatgs_bench.io.samples import read_samples


def read(path, target=None, **keys):
    return read_samples(path, Reading(target, **keys))


CSV = "a,b,y\n1.5,-2,0\n0.25,0,1\n3,4e1,1\n"
SEMICOLONS = CSV.replace(",", ";").replace(".", ",")
SAME_DATA = {
    "clean": (CSV, None),
    "no header": (CSV[6:], None),
    "BOM and CRLF": (CSV.replace("\n", "\r\n").encode("utf-8-sig"), None),
    "UTF-16 with tabs": (CSV.replace(",", "\t").encode("utf-16"), "y"),
    "a Windows code page": (CSV.replace("y", "Größe").encode("cp1252"), "größe"),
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
    "a column named after a class": ("a,b,y\n1.5,-2,n\n0.25,0,y\n3,40,y\n", None),
    "a name on two lines": (CSV.replace("a,", '"length\nin m",'), None),
    "a row of groups above the names": ("Sizes,,Result\n" + CSV, None),
    "a row of white space": (CSV.replace("\n3", "\n \t\n3"), None),
    "a title of several cells": ("Exported,2024-01-05\n" + CSV, None),
    "a comment among the samples": (CSV.replace("\n3", "\n# 7,7,0\n3"), None),
    "columns that are lined up": ("    a   b  y\n  1.5  -2  0 \n 0.25   0  1 \n    3  40  1 \n", None),
    "Fortran's exponents": (" 0.15D+01 -.2D1 0\n 2.5d-1 0.D0 1\n 3D0 0.4D+02 1\n", None),
    "LIBSVM": ("-1 1:1.5 2:-2\n+1 1:0.25\n+1 1:3 2:40\n", None),
    "LIBSVM from 0, with comments": (
        "# made up\n0 0:1.5 1:-2\n\n1 0:.25 # sparse\n1 1:40 0:3".encode("utf-16"),
        None,
    ),
}


@pytest.mark.parametrize(("content", "target"), SAME_DATA.values(), ids=SAME_DATA)
def test_every_form_gives_the_same_data(write, content, target):
    features, labels, _ = read(write("data", content).resolve(), target)
    assert features.tolist() == [[1.5, -2], [0.25, 0], [3, 40]]
    assert labels.tolist() == [-1, 1, 1]


@pytest.mark.parametrize(
    ("content", "target", "message"),
    [
        (CSV + "\n1,,0\n", None, 'row 6, column "b": the value is missing'),
        (CSV + "NA,1,0\n", None, 'row 5, column "a": the value is missing'),
        (CSV + "1,2,\n", None, 'row 5, column "y": the label is missing'),
        (CSV + "1,2,0\n1,2,2\n", None, 'row 6, column "y": "2" is a third class'),
        (CSV + "1,2,3,0\n", None, "row 5 has more cells than the 3"),
        (CSV + "1,two,0\n", None, '"two" is not a plain, finite number'),
        (SEMICOLONS + "1.5;2;0\n", None, 'row 5, column "a": "1.5" .* decimal'),
        (CSV + "1,2,3,4,5,0\n", None, "line 5, saw 6"),
        (CSV + '1,2,"0\n3,4,1\n', None, "quotation mark"),
        (CSV + "1,15 %,0\n", None, 'row 5, column "b": "15 %" is not a plain'),
        (CSV + "1,2j,0\n", None, 'row 5, column "b": a feature must be a real number'),
        ("a,b,y\n1,5,-2,0\n0,25,0,1\n3,5,40,1\n", None, "row 1 .* semicolons"),
        ("a,b,y\n1.5,0,\n2.5,1,\n", None, 'row 2, column "y": the label is missing'),
        (CSV.replace(",0\n", ",1\n"), None, "all labels are the same"),
        (CSV, "Z", 'there is no column "Z"'),
        ("a,b,y\n1.5,2,0,,7\n2.5,2,1\n3,3,1\n", None, "row 2 has more cells"),
        (CSV + "9" * 400 + ",2,0\n", None, "row 5.* not a plain, finite number"),
        ("time,a,y\n2024-01-01 10:00,1.5,0\n2024-01-02 11:00,2.5,1\n", None, 'column "time".*ignore'),
        ("", None, "Is the file empty"),
        ("1\n0\n", None, "expected a table"),
        ("1 1:2\n-1 1:nan\n", None, 'row 2: expected .* a number.*"1:nan"'),
        ("1 1:2\n-1 1:3 1:4\n", None, 'row 2: expected a new index .*"1:4"'),
    ],
)
def test_a_fault_in_the_samples_is_named_with_its_row(write, content, target, message):
    with pytest.raises(InputError, match=message):
        read(write("data", content).resolve(), target)


@pytest.mark.parametrize("header", ["", "a,b,y\n", "A title\na,b,y\nm,kg,-\n"])
@pytest.mark.parametrize(
    "sample",
    [
        *["1.5,,no", ",,no", "NA,NA,no", "1.5,2O,no", "1.5,2,", "?,3,yes", "l.5,2,no"],
        *["Inf,-Inf,no", "#DIV/0!,#VALUE!,no", "#REF!,#NAME?,#NUM!"],
    ],
)
def test_a_faulty_first_sample_is_never_taken_for_a_title(write, header, sample):
    path = write("data", f"{header}{sample}\n1.5,2,yes\n2.5,1,no\n0.5,3,yes\n")
    with pytest.raises(InputError, match=rf"row {len(header.splitlines()) + 1}\b"):
        read(path)


def test_the_account_names_all_that_is_skipped(write):
    text = "Exported 14:05\nUnnamed: 0,id,a,b,y\n0,x7,1.5,-2,0\n1,x9,0.25,0,1\n2,y1,3,40,1\n"
    assert read(write("my.csv", text), ignore=("id",)).account.line == (
        'my.csv: 3 samples, 2 features; labels in column "y": "0" (1) and "1" (2, positive); '
        'skipped row 1 ("Exported 14:05"), column "Unnamed: 0" (row numbers), column "id" (ignored)'
    )


@pytest.mark.parametrize(("decimal", "incomes"), [(",", [1250, 980, 2400]), (".", [1.25, 980, 2.4])])
def test_a_point_that_may_set_thousands_apart_needs_the_users_word(write, decimal, incomes):
    path = write("data", "income;age;y\n1.250;30;0\n980;41;1\n2.400;25;1\n")
    with pytest.raises(InputError, match=r"row 2: .* is ambiguous.*decimal"):
        read(path)
    assert read(path, decimal=decimal).features[:, 0].tolist() == incomes


def test_true_and_false_are_one_and_zero(write):
    features = read(write("data", "a,b,y\n0.5,True,0\n2,FALSE,1\n3,true,1\n")).features
    assert features[:, 1].tolist() == [1, 0, 1]


def test_a_fault_far_down_is_named_with_its_row(write):
    with pytest.raises(InputError, match='row 3002, column "b": "x" is not'):
        read(write("data", "a,b,y\n" + "1.5,2,0\n\n2.5,1,1\n" * 1000 + "1,x,0\n"))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("comment", ["", "# the end\n"])
def test_a_file_that_is_read_in_parts_is_read_whole(write, line_end, comment):
    text = "a,b,y\n" + "1.5000000000,2.000000000,0\n\n2.5,1,1\n" * 150_000 + comment
    features, labels, _ = read(write("data", text.replace("\n", line_end).encode()))
    assert (features.sum(axis=0).tolist(), labels.sum()) == ([600_000, 450_000], 0)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_no_line_end_moves_the_first_sample(write, line_end):
    text = "A title\n\n,a,b,y\n0,1.5,-2,0\n1,0.25,0,1\n2,3,40,1\n"
    features = read(write("data", text.replace("\n", line_end).encode())).features
    assert features.tolist() == [[1.5, -2], [0.25, 0], [3, 40]]


def test_a_space_after_a_comma_is_no_delimiter(write):
    assert read(write("data", "y, a\n+, 1.5\n-, 2.5\n"), 1).labels.tolist() == [1, -1]


def test_an_ambiguous_number_far_down_is_seen(write):
    with pytest.raises(InputError, match=r'row 3002: "1\.250" is ambiguous'):
        read(write("data", "a;b;y\n" + "980;2;0\n750;1;1\n" * 1500 + "1.250;1;0\n"))


@pytest.mark.parametrize("value", ["<5", "> 0.1", "ND"])
@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_censored_first_samples_are_an_error_at_the_first(write, value, count):
    sites = ["rural", "rural", "urban", "urban", "rural"]
    rows = [f"{value},{site}" for site in sites[:count]] + ["8,rural", "9,rural", "7,urban"]
    with pytest.raises(InputError, match=r'row 2, column "lead"'):
        read(write("data", "\n".join(["lead,site", *rows])))


@pytest.mark.parametrize(
    ("text", "header", "first"),
    [("0,1,outcome\n", None, 1.5), ("7,8,1\n", 1, 1.5), ("0,1,1\n", 0, 0), ("A title\n7,8,1\n", 2, 1.5)],
)
def test_the_header_is_where_the_user_says(write, text, header, first):
    assert read(write("data", text + CSV[6:]), header=header).features[0, 0] == first


@pytest.mark.parametrize(
    "name", ["id", "ID", "index", "sample_id", "Sample ID", "PassengerId", "userID", "No."]
)
def test_distinct_whole_numbers_under_the_name_of_an_id_are_skipped(write, name):
    samples = read(write("data", f"{name},age,fare,y\n892,34.5,7.8,0\n895,47,7.1,1\n850,62,9.6,0\n"))
    assert samples.features[0].tolist() == [34.5, 7.8]
    assert f'skipped column "{name}"' in samples.account.line


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("PASSENGERID,a,y", [892, 895, 850, 901, 7]),
        ("lipid,a,y", [892, 895, 850, 901, 7]),
        ("patient_id,a,y", [7, 7, 9, 9, 4]),
        ("k,a,y", [100, 101, 102, 103, 104]),
        ("Case,a,y", [1, 2, 4, 5, 6]),
        ("id_patient,a,y", [892, 895, 850, 901, 7]),
        ("", [3, 4, 8, 15, 16]),
        (",a,y", [0.1, 0.2, 0.3, 0.4, 0.5]),
    ],
)
def test_a_column_that_may_label_the_rows_or_be_a_feature_must_be_settled(write, header, values):
    path = write("data", header + "".join(f"\n{value},{k}.5,{k % 2}" for k, value in enumerate(values)))
    with pytest.raises(InputError, match=r"ignore: \[1\].*ignore: \[\]"):
        read(path)
    assert read(path, ignore=(1,)).features[:, 0].tolist() == [0.5, 1.5, 2.5, 3.5, 4.5]
    assert read(path, ignore=()).features[:, 0].tolist() == values


@pytest.mark.parametrize("name", ["acid", "index", "id"])
def test_fractions_are_a_feature_whatever_their_name(write, name):
    assert read(write("data", CSV.replace("a,", f"{name},"))).features[:, 0].tolist() == [1.5, 0.25, 3]


def test_a_column_that_is_named_like_the_labels_must_be_settled(write):
    path = write("data", "a,label,male\n1.5,0,1\n2.5,1,1\n0.5,1,0\n")
    with pytest.raises(InputError, match=r'column "label" or in the last one\. Choose with target'):
        read(path)
    assert read(path, "label").labels.tolist() == [-1, 1, 1]
    assert read(path, "male").labels.tolist() == [1, 1, -1]


def test_a_skipped_row_of_units_is_named(write):
    assert 'skipped row 2 ("m,kg,-")' in read(write("data", CSV.replace("y\n", "y\nm,kg,-\n"))).account.line


@pytest.mark.parametrize("text", ["a,b,y\n1,5,2,5,0\n0,25,0,5,1\n", "a;b;y\n1;1,5;2;0\n2;0,25;0;1\n"])
@pytest.mark.parametrize("header", [None, 1])
def test_a_header_that_is_too_short_never_passes_for_a_title(write, text, header):
    with pytest.raises(InputError, match="row 1 has fewer cells"):
        read(write("data", text), header=header)


def test_a_title_that_looks_like_a_sample_is_settled_with_header(write):
    path = write("data", "Measured in 2024\n" + CSV.replace(",", " "))
    with pytest.raises(InputError, match=r"row 1.*header: N"):
        read(path)
    assert read(path, header=2).labels.tolist() == [-1, 1, 1]


@pytest.mark.parametrize(("names", "target"), [("0,0,1,2", 1), ("0,1,2,0", None)])
def test_the_header_of_tables_that_pandas_has_joined_must_be_settled(write, names, target):
    path = write("data", f"{names}\n0,184.1,4.7,1\n0,164.4,4.2,0\n1,173.6,4.5,1\n1,183.5,4.1,0\n")
    with pytest.raises(InputError, match="header: 1 or header: false"):
        read(path, target)
    assert len(read(path, target, header=1).labels) == 4
    assert len(read(path, target, header=0).labels) == 5


@pytest.mark.parametrize("name", ["data.parquet", "data.npy"])
def test_other_formats_give_the_same_data(tmp_path, name):
    frame = pd.DataFrame({"a": [1.5, 0.25, 3], "b": [-2, 0, 40.0], "y": [0, 1, 1]}, index=[7, 3, 9])
    frame.to_parquet(tmp_path / "data.parquet")
    np.save(tmp_path / "data.npy", frame.to_numpy())
    assert read(tmp_path / name).features.tolist() == [[1.5, -2], [0.25, 0], [3, 40]]


@pytest.mark.parametrize("values", [[1.5, None], ["1", "2"], pd.to_datetime(["2024-01-01", "2024-01-02"])])
def test_a_typed_column_that_is_not_all_numbers_is_refused(tmp_path, values):
    pd.DataFrame({"a": values, "y": [0, 1]}).to_parquet(tmp_path / "data.parquet")
    with pytest.raises(InputError, match=r'row \d, column "a"'):
        read(tmp_path / "data.parquet")


def test_the_larger_of_two_numbers_is_the_positive_class(write):
    assert read(write("data", "10 1:0.5\n9 1:-1\n")).labels.tolist() == [1, -1]


def test_typed_files_give_their_values_as_they_are(tmp_path):
    X, y = np.array([[1.25, 0], [980, 1], [3, 1]]), np.array([1, 0, 1])
    words = pa.array(["yes", "no", "yes"], pa.string_view())
    pq.write_table(pa.table({"a": X[:, 0], "b": X[:, 1] > 0, "y": words}), tmp_path / "d.parquet")
    np.savez(tmp_path / "d.npz", X=X, y=y)
    scipy.io.savemat(tmp_path / "d.mat", {"table": np.c_[X, y]})
    for path in tmp_path.iterdir():
        features, labels, _ = read(path)
        assert (features.tolist(), labels.tolist()) == (X.tolist(), [1, -1, 1])


X = np.random.default_rng(0).normal(size=(12, 3))
Y = np.arange(12) % 2


def test_labels_beside_a_table_may_be_sparse_and_must_fit_it(tmp_path):
    path = tmp_path / "data.mat"
    scipy.io.savemat(path, {"X": X, "y": scipy.sparse.csc_array(1.0 * Y[:, None])})
    assert read(path).labels.tolist() == (2 * Y - 1).tolist()
    scipy.io.savemat(path, {"X": np.c_[X, Y], "y": Y[1:]})
    with pytest.raises(InputError, match=r"12 rows.* y has 11 values.*target"):
        read(path)
    assert read(path, 4).features.tolist() == X.tolist()


def test_target_chooses_among_the_vectors_beside_a_table(tmp_path):
    np.savez(tmp_path / "data.npz", X=X, y=Y, is_test=1 - Y)
    with pytest.raises(InputError, match="target"):
        read(tmp_path / "data.npz")
    features, labels, _ = read(tmp_path / "data.npz", "y")
    assert (features.tolist(), labels.tolist()) == (X.tolist(), (2 * Y - 1).tolist())


@pytest.mark.parametrize("outer", [np.arange(12) // 4, np.repeat(list("abc"), 4)])
@pytest.mark.parametrize("reset", [False, True])
@pytest.mark.parametrize("names", ["uvwy", range(4)])
def test_an_index_with_two_levels_gives_no_features(write, outer, reset, names):
    frame = pd.DataFrame(X, [outer, np.arange(12) % 4]).assign(y=Y).set_axis(list(names), axis=1)
    text = frame.reset_index().to_csv(index=False) if reset else frame.to_csv()
    assert read(write("data.csv", text)).features.tolist() == X.tolist()


def test_a_vector_beside_a_table_is_never_a_feature(tmp_path):
    np.savez(tmp_path / "data.npz", table=np.c_[X, Y], is_test=1 - Y)
    assert read(tmp_path / "data.npz", 4).features.tolist() == X.tolist()


@pytest.mark.parametrize("delimiter", ", \t")
def test_the_header_that_savetxt_writes_names_the_columns_without_a_target(tmp_path, delimiter):
    path = tmp_path / "data.txt"
    ids = np.arange(12) * 5 % 12
    np.savetxt(path, np.c_[ids, X, Y], delimiter=delimiter, header=delimiter.join(["id", *"abcy"]))
    assert read(path).features.tolist() == X.tolist()
    assert read(path, ignore=("a",)).features.tolist() == X[:, 1:].tolist()


@pytest.mark.parametrize("labels", [range(1, 13), [f"mouse{k}" for k in range(12)]])
@pytest.mark.parametrize("sep", ",;\t")
def test_the_row_names_of_r_need_no_quotation_marks(write, labels, sep):
    text = pd.DataFrame(X, labels, list("abc")).assign(y=Y).to_csv(sep=sep, index_label=False)
    assert read(write("data", text)).features.tolist() == X.tolist()


@pytest.mark.parametrize(("name", "values"), [("NO", [31, 7, 112, 54, 9]), ("age", [22, 25, 26, 31, 47])])
def test_whole_measurements_are_a_feature(write, name, values):
    text = f"{name},a,y" + "".join(f"\n{value},{k}.5,{k % 2}" for k, value in enumerate(values))
    assert read(write("data", text)).features[:, 0].tolist() == values


def test_a_comment_never_makes_a_sample_of_the_numbers_that_name_the_columns(write):
    with pytest.raises(InputError, match="header: 2 or header: false"):
        read(write("data", "# made by me\n0 1 0\n1.5 2 1\n2.5 1 0\n"))
