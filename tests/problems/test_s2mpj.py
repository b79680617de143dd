"""The systems of CUTEst."""

import pytest
import yaml

from aatgs_bench import build_problem
from aatgs_bench.errors import InputError
from aatgs_bench.problems import s2mpj
from aatgs_bench.suite.config.planning import shipped_configs


def test_the_config_has_every_square_system():
    cases = yaml.safe_load(shipped_configs()["s2mpj"].read_text(encoding="utf-8"))["sweep"]["problem.case"]
    assert cases == list(s2mpj.square_systems())


def test_f_is_minus_the_equations():
    """Booth's are x + 2y = 7 and 2x + y = 5. The other's are xy = 1 and x² + y² = 4, from (0, 1)."""
    booth, circle = (build_problem("s2mpj", case=case) for case in ("BOOTH", "hypcir"))
    assert booth.residual(booth.x0).tolist() == [7, 5]
    assert circle.residual(circle.x0).tolist() == [1, 3]


def test_without_the_package_the_extra_is_named(monkeypatch):
    monkeypatch.setattr(s2mpj, "find_spec", lambda _: None)
    s2mpj.square_systems.cache_clear()
    with pytest.raises(InputError, match=r"aatgs-bench\[s2mpj\]"):
        build_problem("s2mpj", case="BOOTH")
