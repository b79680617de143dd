"""A config's text, as people type and save it."""

import pytest

from aatgs_bench.errors import InputError
from aatgs_bench.io.files import read_text
from aatgs_bench.suite.config.document import MAX_BYTES, parse


@pytest.mark.parametrize("line", ["beta = 0.5", "beta:0.5", "beta 0.5", "-auto"])
def test_a_missing_colon_or_space_is_named_with_its_own_line(line):
    with pytest.raises(InputError, match=r'my\.yaml:2: expected "key: value"'):
        parse(f"problem: bratu\n{line}\n\nseeds: 2\n", "my.yaml")


def test_another_code_page_is_refused_with_its_remedy(write):
    text = read_text(write("my.yaml", "seeds: 2\n# für\n".encode("cp850")), MAX_BYTES)
    with pytest.raises(InputError, match=r"my\.yaml:2: .*UTF-8"):
        parse(text, "my.yaml")


@pytest.mark.parametrize("values", ["0,5, 1,5", "0,5, 1, 2", "500, 1,000", "-1,5, 2,5e-3"])
def test_a_number_with_a_comma_is_never_two_items_of_a_list(values):
    with pytest.raises(InputError, match=r"my\.yaml:1: beta: a comma in this list"):
        parse(f"beta: [{values}]", "my.yaml")


@pytest.mark.parametrize("values", ["1,2,3,4", "1, 2, 3, 4", "1,2,3, 4", "1,2,\n  3,4", "1.0,2, 3,4"])
def test_other_spacings_of_a_list_are_read(values):
    assert parse(f"m: [{values}]", "my.yaml").value() == {"m": [1, 2, 3, 4]}
