"""Users' text stays text."""

import csv
import html
import re
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.font_manager import findfont

from aatgs_bench.report import fonts
from aatgs_bench.report.figure import Drawing
from aatgs_bench.report.table import Table

AWKWARD = r"<b>$\x_1 & 50%"
CONFIG = rf"""
    problem: {{name: bratu, n: 3}}
    methods:
      - {{method: aatgs, label: '{AWKWARD}'}}
      - {{method: fixed-point, beta: 0.1, label: '=1+1'}}
      - {{method: aa, label: '_$\frac$ 数'}}
    experiments:
      - name: ../x
      - {{name: '</pre><script>$\y$', sweep: {{problem.alpha: [1, 2]}}}}
"""


def test_awkward_labels_and_names_pass_through_every_command(bench, write):
    output = bench("run", write("my.yaml", CONFIG), "--results", "out/results")
    assert AWKWARD in output
    for command in ("plot", "verify", "report"):
        bench(command, "--results", "out/results")
    assert {path.parts[:2] for path in Path().rglob("*") if path.is_file()} == {
        ("my.yaml",),
        ("out", "results"),
    }
    assert not list(Path().rglob("x*"))

    page = Path("out/results/report.html").read_text(encoding="utf-8")
    assert html.escape(AWKWARD) in page
    assert ("<b>" in page, page.count("<script>")) == (False, 1)
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^#].*?)"', page)} == {"data:"}
    assert "<b>" not in Path("out/results/README.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "in_csv", "in_latex", "in_markdown"),
    [
        (
            AWKWARD,
            AWKWARD,
            r"\textless{}b\textgreater{}\$\textbackslash{}x\_1 \& 50\%",
            r"&lt;b&gt;\$\\x_1 &amp; 50%",
        ),
        ("=1+1", "'=1+1", "=1+1", "=1+1"),
        ("-1.5e-3", "-1.5e-3", "-1.5e-3", "-1.5e-3"),
        ('[a|"b"](c)', '[a|"b"](c)', r'{[}a\textbar{}"b"{]}(c)', r'[a\|"b"]\(c)'),
        ("η = ∞", "η = ∞", r"$\eta$ = $\infty$", "η = ∞"),
    ],
)
def test_a_cell_is_escaped_for_each_format(text, in_csv, in_latex, in_markdown):
    table = Table("t", "", pd.DataFrame(index=pd.Index([text], name="h")))
    assert list(csv.reader(table.csv().splitlines())) == [["h"], [in_csv]]
    assert f"\n{in_latex} \\\\\n" in table.latex()
    assert f"| {in_markdown} |" in table.markdown()


def test_a_glyph_that_the_usual_font_lacks_gets_another_font_or_a_warning(bench, write, monkeypatch):
    # Matplotlib ships STIX, which has this letter.
    monkeypatch.setattr(fonts, "findSystemFonts", lambda: [findfont("STIXGeneral")])
    for cached in (fonts._installed, fonts._family):
        monkeypatch.setattr(fonts, cached.__name__, cached.__wrapped__)
    drawn = []
    Drawing("d", "", lambda figure: drawn.append(figure.suptitle("𝓐"))).render("png")
    assert drawn[0].get_fontfamily() == ["DejaVu Sans", "STIXGeneral"]
    bench("run", write("my.yaml", "problem: {name: bratu, n: 3}\nmethods: [{method: auto, label: 𝓐收}]"))
    assert 'no installed font has "收"' in bench("plot")
