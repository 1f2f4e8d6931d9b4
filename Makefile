PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
# What `make run` runs, as in `make run STUDY=tailoring`
STUDY := gera
# The commit that the benchmarks compare with
BASELINE := .venv/baseline/16ae80d

.PHONY: run install test test-thorough test-cluster test-edits validate bench browser rsync kernel docs lint pin

run: $(INSTALLED)
	$(BIN)/stratascope run $(STUDY)

install: $(INSTALLED)

test: $(INSTALLED)
	$(MAKE) --no-print-directory -j 2 lint browser kernel
	$(MAKE) --no-print-directory rsync
	$(BIN)/pytest -q -n 2 -m 'not (thorough or slurm or validation)'

# Further cases of the slowest tests
test-thorough: $(INSTALLED) kernel
	$(BIN)/pytest -q -n 2 -m thorough

# Needs root on Debian: it installs SLURM, and runs it in namespaces of its own.
test-cluster: $(INSTALLED)
	cluster/two-nodes.sh install
	cluster/two-nodes.sh run $(BIN)/pytest -q -m slurm

# More sequences of edits than `make test` tries
test-edits: $(INSTALLED) kernel
	SEQUENCES=0:200 $(BIN)/pytest -q -n 2 tests/edits

# The whole validation at full size, against docs/validation.md, and the studies that the README quotes
validate: $(INSTALLED)
	$(BIN)/pytest -q -m validation

bench: $(INSTALLED) $(BASELINE)/.venv/installed
	$(BIN)/python benchmarks/baseline.py $(BASELINE)
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/kernel.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/cycles.py
	$(BIN)/python benchmarks/studies.py
	$(BIN)/python benchmarks/scaling.py

$(BASELINE)/.venv/installed:
	mkdir -p $(BASELINE)
	git archive $(notdir $(BASELINE)) | tar -x -C $(BASELINE)
	$(MAKE) -C $(BASELINE) install

# Compiled once, or each of the tests' first processes would do it
kernel: $(INSTALLED)
	$(BIN)/python -m compileall -q src
	$(BIN)/stratascope trial tests/every_kernel.yaml --set structures=pathways \
		--set 'simulation={people: 2000, batches: 2}' > /dev/null

# The report is tested in Chromium: the system's if there is or can be one, or else Playwright's.
browser: $(INSTALLED)
	@command -v chromium >/dev/null || command -v chromium-browser >/dev/null \
		|| { [ "$$(id -u)" = 0 ] && apt-get update -qq && apt-get install -y -qq chromium fonts-liberation; } \
		|| $(BIN)/playwright install chromium

# Snakemake's storage provider `fs` copies with it.
rsync:
	@command -v rsync >/dev/null \
		|| { [ "$$(id -u)" = 0 ] && apt-get update -qq && apt-get install -y -qq rsync; } \
		|| echo "One test needs rsync, and is skipped."

# The pages that are written by code, the reports' table of validation, and the regression test's baseline
docs: $(INSTALLED)
	$(BIN)/python docs/make_keys.py > docs/keys.md
	$(BIN)/stratascope validate --page docs/validation.md --table config/evidence/validation.csv > /dev/null
	$(BIN)/python tests/evidence/test_regression.py

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

pin: $(INSTALLED)
	$(BIN)/uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate \
		--extra test pyproject.toml -o envs/requirements.txt

# uv installs the stack in seconds, pip in minutes. Compiled bytecode halves Snakemake's start-up.
$(INSTALLED): pyproject.toml envs/requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "stratascope needs Python 3.11 or later: try make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q --disable-pip-version-check "$$(grep '^uv==' envs/requirements.txt)"
	$(BIN)/uv pip install -q --python $(BIN)/python --compile-bytecode -r envs/requirements.txt -e .
	touch $@
