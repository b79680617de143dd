PLOT := aatgs-bench plot --format pgf --width 3.2in
COLOURS := --color "Ridge, tuned=\#0072B2" --color "AA[m,-], tuned=\#009E73"

article.pdf: article.tex ridge.py $(wildcard *.yaml)
	aatgs-bench run --quiet tuning.yaml bound.yaml
	$(PLOT) tuning --out figures/tuning --width 6.5in
	aatgs-bench run --quiet contest.yaml noise.yaml --add figures/tuning/tuned.yaml
	$(PLOT) contest $(COLOURS) --out figures/contest --baseline "Ridge, tuned" --label periodic-pulay=Pulay --width 6in
	$(PLOT) noise $(COLOURS) --out figures/noise
	$(PLOT) bound --out figures/bound --y w --restarts --label bound=
	pdflatex -halt-on-error article.tex
	pdflatex -halt-on-error article.tex
