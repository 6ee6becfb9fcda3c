# The engine's benchmarks, and the checks of their Python.
#
# make bench-engine                      measures, and rewrites the tables and plots of docs/performance.md
# make bench-engine SECTIONS="gap count" only those sections
# make bench-engine SCALE=0.05           a trial on shorter documents, which leaves the page alone
# make bench-spellings SEED=7 CASES=200  hunts for cliffs and prints the worst; CASE=12 runs one case again
# make bench-setup                       only builds and fetches
# make bench-stages                      the Criterion benches, which `make bench` leaves out

BENCHES += bench-engine
LINTS += lint-python
FORMATS += format-python

SECTIONS :=
SCALE := 1
SEED :=
CASES :=
CASE :=

VENV := $(BUILD_DIR)/venv
RUFF := RUFF_NO_CACHE=true $(VENV)/bin/ruff --config benches/pyproject.toml
PYTHON_SOURCES = $(call sources,*.py *.pyi)
BENCH_DIR := $(BUILD_DIR)/bench
COMPARE := PYTHONPATH=benches SPANEX_BENCH_DIR=$(BENCH_DIR) $(VENV)/bin/python -B -m compare

.PHONY: bench-setup bench-spellings bench-stages bench-switches

bench-engine: bench-setup bench-switches library
	$(NEED) ripgrep seqkit time
	SPANEX_COMMAND=$(LIBRARY_DIR)/spanex $(COMPARE) --scale $(SCALE) $(SECTIONS)

bench-spellings: bench-setup
	$(COMPARE).spellings --scale $(SCALE) $(SEED:%=--seed %) $(CASES:%=--cases %) $(CASE:%=--case %)

# Builds the worker with the Cargo flags $(2), and copies it to the name $(1), as Cargo puts a hash in its own.
build-worker = $(CARGO) build --locked --release --no-default-features --bench worker $(2) \
		--message-format json-render-diagnostics >$(BENCH_DIR)/$(1).json && \
	cp "$$(sed -n 's/.*"executable":"\([^"]*\)".*/\1/p' $(BENCH_DIR)/$(1).json)" $(BENCH_DIR)/$(1)

bench-setup: $(VENV)/requirements.txt $(VENV)/requirements-peers.txt $(BENCH_DIR)/hyperscan $(BENCH_DIR)/pcre2
	$(call build-worker,worker)
	$(COMPARE).corpora

# A worker in which SPANEX_OFF switches fast paths off. Its own folder keeps the usual build from being redone.
bench-switches:
	mkdir -p $(BENCH_DIR)
	export RUSTFLAGS="--cfg switches"; $(call build-worker,switches,--target-dir $(BENCH_DIR)/switches-target)

bench-stages:
	$(CARGO) bench --locked --no-default-features --bench stages

$(BENCH_DIR)/hyperscan: benches/hyperscan.c benches/worker.h
	$(NEED) libhyperscan-dev
	mkdir -p $(@D)
	$(CC) -O2 -Wall -Wextra -Werror $< -o $@ -lhs

$(BENCH_DIR)/pcre2: benches/pcre2.c benches/worker.h
	$(NEED) libpcre2-dev
	mkdir -p $(@D)
	$(CC) -O2 -Wall -Wextra -Werror $< -o $@ -lpcre2-8

$(VENV)/pyvenv.cfg:
	$(NEED) python3-venv
	python3 -m venv $(VENV)

# The copy records what is installed.
$(VENV)/%.txt: benches/%.txt $(VENV)/pyvenv.cfg
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	cp $< $@

lint-python: $(VENV)/requirements.txt
	$(RUFF) format --check $(PYTHON_SOURCES)
	$(RUFF) check $(PYTHON_SOURCES)
	$(VENV)/bin/mypy --config-file benches/pyproject.toml --cache-dir $(BUILD_DIR)/mypy \
		$(filter-out bindings/python/tests/%,$(PYTHON_SOURCES))

format-python: $(VENV)/requirements.txt
	$(RUFF) check --select I --fix $(PYTHON_SOURCES)
	$(RUFF) format $(PYTHON_SOURCES)
