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
