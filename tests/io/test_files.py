"""From a name in a config to bytes and text."""

import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest
import scipy.io

from aatgs_bench.errors import InputError
from aatgs_bench.io.files import find_file, read_text
from aatgs_bench.io.samples import read_samples

COMPRESSORS = {".gz": gzip.compress, ".bz2": bz2.compress, ".xz": lzma.compress, ".GZ": gzip.compress}
CSV = b"a,y\n1.5,0\n2.5,1\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_text_is_the_same_however_it_was_saved(write, encoding, line_end):
    text = "Größe – 5 €\n20 °C\n"
    assert read_text(write("text", text.replace("\n", line_end).encode(encoding)), 1000) == text


@pytest.mark.parametrize("ending", COMPRESSORS)
def test_the_ending_tells_the_compression(write, ending):
    assert read_samples(write(f"data.csv{ending}", COMPRESSORS[ending](CSV))).labels.tolist() == [-1, 1]


def test_a_typed_file_may_be_compressed_too(write):
    np.save(buffer := io.BytesIO(), np.array([[1.5, 0], [2.5, 1]]))
    assert read_samples(write("data.npy.gz", gzip.compress(buffer.getvalue()))).labels.tolist() == [-1, 1]


def test_a_link_is_read_by_its_own_ending(write, tmp_path):
    (tmp_path / "data.csv.gz").symlink_to(write("blob", gzip.compress(CSV)).resolve())
    assert read_samples(find_file(tmp_path, "data.csv.gz")).labels.tolist() == [-1, 1]


def workbook():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("data", gzip.compress(CSV), r"not text.* ending: \.gz"),
        ("data.xlsx", workbook(), "Excel workbook .* as CSV"),
        ("data.csv", CSV.decode().encode("utf-16-le"), "not text.* as UTF-8"),
        ("data.csv.gz", CSV, "cannot be read: Not a gzipped file"),
        ("data.csv.xz", lzma.compress(CSV)[:-20], "cannot be read"),
        ("data.tar", CSV, "cannot be read"),
        ("data.parquet", CSV, r"not a \.parquet file"),
        ("data.mat", b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", "version 7.3 .* -v7"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_file_that_is_not_read_says_what_to_do(write, name, content, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        read_samples(write(name, content))


def test_python_objects_are_never_unpickled(tmp_path):
    np.save(tmp_path / "data.npy", np.array([[1.5, "no"], [2.5, "yes"]], object))
    with pytest.raises(InputError, match="Object arrays cannot be loaded"):
        read_samples(tmp_path / "data.npy")


ZEROS = np.zeros((100_000, 2))
LARGE = {
    "data.csv": lambda path: path.write_bytes(CSV * 100_000),
    "data.csv.gz": lambda path: path.write_bytes(gzip.compress(CSV * 100_000)),
    "data.npz": lambda path: np.savez_compressed(path, ZEROS),
    "data.mat": lambda path: scipy.io.savemat(path, {"X": ZEROS}, do_compression=True),
    "data.parquet": lambda path: pd.DataFrame(ZEROS).to_parquet(path),
}


@pytest.mark.parametrize("name", LARGE)
def test_a_file_that_holds_over_an_eighth_of_the_memory_is_refused(tmp_path, monkeypatch, name):
    monkeypatch.setattr("aatgs_bench.io.limits.available_memory", lambda: 8_000_000)
    LARGE[name](tmp_path / name)
    with pytest.raises(InputError, match="over the limit of 1 MB"):
        read_samples(tmp_path / name)
