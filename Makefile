PYTHON ?= python3
JOBS ?= -1
# KINSOL's bindings need Python 3.12. Without one, `make bench` leaves KINSOL out.
BENCH_PYTHON ?= $(or $(shell for p in $(PYTHON) python3.12 python3.13 ~/.pyenv/versions/3.1[23]*/bin/python; do \
	$$p -c 'import sys; assert sys.version_info >= (3, 12); print(sys.executable)' 2>/dev/null && break; done),$(PYTHON))

BIN := .venv/bin
PAPER := h_equation logistic eta_sweep lennard_jones minimax bratu navier_stokes
STUDIES := $(basename $(notdir $(wildcard configs/studies/*.yaml)))
BEFORE := results/.cache/old
AFTER := results/.cache/new
ROUNDED ?= tests
CHECKED := tests/solvers tests/suite/config tests/api -m 'not slow' -k 'not compiled'
PINNED := tests/problems/test_reference_values.py tests/baselines/test_rivals.py -m 'not slow'

.PHONY: all studies large baselines s2mpj aatgs_vs_aa minimisation twins quick install lint check test test-arrays \
	test-rounding bench docs clean
.NOTPARALLEL:

# Runs and plots configs, in results/: $(call reproduce,NAMES).
define reproduce
	@$(BIN)/aatgs-bench run $(1) --jobs $(JOBS) --quiet
	@echo "Drawing the figures and tables"
	@$(BIN)/aatgs-bench plot $(1) > /dev/null
endef

# Judges the paper's claims, and writes the pages of results.
VERIFY := $(BIN)/aatgs-bench verify --brief

# Copies the paper's results to a folder, so that `diff` sees no others: $(call snapshot,FOLDER).
snapshot = rm -rf $(1) && mkdir -p $(1) && for name in $(PAPER); do \
	[ ! -d results/$$name ] || cp -R results/$$name $(1); done

all: install
	@$(call snapshot,$(BEFORE))
	$(call reproduce,$(PAPER))
	@$(call snapshot,$(AFTER))
	@echo "Against the results that were here before:"
	@$(BIN)/aatgs-bench diff --brief $(BEFORE) $(AFTER) || \
		echo "For details: $(BIN)/aatgs-bench diff $(BEFORE) $(AFTER)"
	@$(VERIFY)

studies: .venv/.installed-s2mpj
	$(call reproduce,$(STUDIES))
	@$(BIN)/python -m studies.sequences results/reuse.csv
	@$(BIN)/python -m studies.twins results/twins.csv
	@$(VERIFY)

# The next six are parts of `studies`.
large: install
	$(call reproduce,field_large)
	@$(VERIFY)

baselines: install
	$(call reproduce,baselines_tuning baselines)
	@$(VERIFY)

s2mpj: .venv/.installed-s2mpj
	$(call reproduce,s2mpj)
	@$(VERIFY)

minimisation: .venv/.installed-s2mpj
	$(call reproduce,minimisation)
	@$(VERIFY)

aatgs_vs_aa: install
	$(call reproduce,aatgs_vs_aa_tuning aatgs_vs_aa beta_sweep best_beta)
	@$(VERIFY)

twins: install
	@$(BIN)/python -m studies.twins results/twins.csv
	@$(VERIFY)

quick: install
	@$(BIN)/aatgs-bench run $(PAPER) --jobs $(JOBS) --quiet --quick
	@$(BIN)/aatgs-bench plot $(PAPER) --results results/quick > /dev/null
	@echo "The figures and tables are in results/quick"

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
	.venv-arrays/bin/pytest tests/solvers/vectors/test_array_libraries.py tests/solvers/test_gradients.py -k 'not strict'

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
	@echo "Installing into .venv"
	@$(PYTHON) -m venv .venv
	@$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e .
	@touch $@

.venv/.installed-%: .venv/.installed
	@echo "Installing the extra $*"
	@$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[$*]'
	@touch $@

.venv-arrays/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv-arrays
	.venv-arrays/bin/pip install --quiet --disable-pip-version-check -c constraints.txt -e . \
		pytest pytest-timeout torch==2.13.0 jax
	touch $@

.venv-bench/.installed: pyproject.toml constraints.txt
	$(BENCH_PYTHON) -m venv .venv-bench
	.venv-bench/bin/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[bench]'
	touch $@
