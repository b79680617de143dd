PLOT := aatgs-bench plot --format pgf --width 3.2in
NAMES := --label periodic-pulay=Pulay --label "Ridge, tuned=Ridge" --label "AA[m,-], tuned=AA"

article.pdf: article.tex ridge.py $(wildcard *.yaml)
	aatgs-bench run --quiet tuning.yaml bound.yaml
	$(PLOT) tuning --out figures/tuning --width 6.5in
	aatgs-bench run --quiet contest.yaml noise.yaml --add figures/tuning/tuned.yaml
	$(PLOT) contest $(NAMES) --out figures/contest --baseline Ridge --width 4.5in
	$(PLOT) noise --out figures/noise
	$(PLOT) bound --out figures/bound --y w --restarts --label bound=
	pdflatex -halt-on-error article.tex
	pdflatex -halt-on-error article.tex
