PYTHON ?= python3
JOBS ?= -1
# KINSOL's bindings need Python 3.12. Without one, `make bench` leaves KINSOL out.
BENCH_PYTHON ?= $(or $(shell for p in $(PYTHON) python3.12 python3.13 ~/.pyenv/versions/3.1[23]*/bin/python; do \
	$$p -c 'import sys; assert sys.version_info >= (3, 12); print(sys.executable)' 2>/dev/null && break; done),$(PYTHON))

BIN := .venv/bin
# The paper comes first. Its cheap experiments are plotted first, so that there is soon something to look at.
CHEAP := h_equation logistic eta_sweep lennard_jones minimax bratu
COSTLY := navier_stokes aa_grid auto_paper field field_held_out
# In two processes, with three configs each.
PLOT_EACH := xargs -n 3 -P 2 $(BIN)/aatgs-bench plot
BEFORE := results/.cache/before
AFTER := results/.cache/after
# Copies the results of `all` to a folder, so that `diff` sees no others.
snapshot = rm -rf $(1) && mkdir -p $(1) && for name in $(CHEAP) $(COSTLY); do \
	[ ! -d results/$$name ] || cp -R results/$$name $(1); done
SCRATCH := results/.cache/studies
ROUNDED ?= tests
CHECKED := tests/solvers tests/suite/config tests/api -m 'not slow' -k 'not compiled'
PINNED := tests/problems/test_reference_values.py tests/baselines/test_rivals.py -m 'not slow'

.PHONY: all large baselines s2mpj aatgs_vs_aa twins quick install lint check test test-arrays test-rounding bench docs clean

all: install
	$(call snapshot,$(BEFORE))
	$(BIN)/aatgs-bench run $(CHEAP) --jobs $(JOBS)
	echo $(CHEAP) | $(PLOT_EACH)
	$(BIN)/aatgs-bench run $(COSTLY) --jobs $(JOBS)
	echo $(COSTLY) | $(PLOT_EACH)
	$(BIN)/python -m studies.sequences results/reuse.csv
	$(BIN)/aatgs-bench verify
	@$(call snapshot,$(AFTER))
	@echo "Against the results that were here before (for details: aatgs-bench diff $(BEFORE) $(AFTER)):"
	@$(BIN)/aatgs-bench diff --brief $(BEFORE) $(AFTER) || true

large: install
	$(BIN)/aatgs-bench run field_large --jobs $(JOBS)
	$(BIN)/aatgs-bench plot field_large
	$(BIN)/aatgs-bench verify

# Of these studies only some tables and figures are kept: $(call study,CONFIG,FILES).
define study
	$(BIN)/aatgs-bench run $(1) --jobs $(JOBS) --results $(SCRATCH)
	$(BIN)/aatgs-bench plot $(1) --results $(SCRATCH) --format png --width 6in
	mkdir -p results/$(1) && cd $(SCRATCH)/$(1) && cp $(2) $(CURDIR)/results/$(1)
endef

baselines: install
	$(call study,baselines_tuning,tuning.md tuned.yaml)
	$(call study,baselines,outcomes.md families.md comparison.md profile.png)

s2mpj: install
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[s2mpj]'
	$(call study,s2mpj,outcomes.md comparison.md profile.png)

aatgs_vs_aa: install
	$(call study,aatgs_vs_aa_tuning,tuning.md tuned.yaml)
	$(BIN)/aatgs-bench run aatgs_vs_aa beta_sweep best_beta --jobs $(JOBS)
	$(BIN)/aatgs-bench plot aatgs_vs_aa beta_sweep best_beta
	$(BIN)/aatgs-bench verify

twins: install
	$(BIN)/python -m studies.twins results/twins.csv
	$(BIN)/aatgs-bench verify

quick: install
	$(BIN)/aatgs-bench run $(CHEAP) $(COSTLY) --jobs $(JOBS) --quick
	$(BIN)/aatgs-bench plot --results results/quick

install: .venv/.installed

check: lint
	$(BIN)/pytest -q -n auto --dist loadgroup $(CHECKED)

lint: .venv/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

test: lint
	$(BIN)/pytest -n auto --dist loadgroup

# With real PyTorch and JAX, which are large and are no dependencies.
test-arrays: .venv-arrays/.installed
	.venv-arrays/bin/python -c 'import jax, torch'
	.venv-arrays/bin/pytest tests/solvers/test_array_libraries.py -k 'not strict'

# No test may depend on how a processor rounds. These kernels need an x86 processor with AVX2.
test-rounding: .venv/.installed-dev
	for core in Prescott Nehalem Sandybridge Haswell; do \
		OPENBLAS_CORETYPE=$$core $(BIN)/pytest -q -n auto --dist loadgroup $(ROUNDED) || exit; done
	NUMBA_CPU_NAME=generic $(BIN)/pytest -q -n auto --dist loadgroup $(ROUNDED)
	for seed in 1 2 3; do $(BIN)/pytest -q --ulp $$seed $(PINNED) || exit; done

bench: .venv-bench/.installed
	.venv-bench/bin/python -m benchmarks

docs: .venv/.installed
	$(BIN)/aatgs-bench schema > docs/config.schema.json
	$(BIN)/python docs/make_reference.py

clean:
	rm -rf .venv .venv-arrays .venv-bench results/.cache results/.previous results/quick

.venv/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e .
	touch $@

.venv/.installed-dev: .venv/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev]'
	touch $@

.venv-arrays/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv-arrays
	.venv-arrays/bin/pip install --quiet --disable-pip-version-check -c constraints.txt -e . \
		pytest pytest-timeout torch==2.13.0 jax
	touch $@

.venv-bench/.installed: pyproject.toml constraints.txt
	$(BENCH_PYTHON) -m venv .venv-bench
	.venv-bench/bin/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[bench]'
	touch $@
