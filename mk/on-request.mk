# The tests that are too long or too large for `make test`.

LINTS += lint-fuzz
TESTS += name-tests-on-request

FUZZ_SECONDS ?= 600
# Little of the crate is unsafe, and `address` makes a run several times slower.
FUZZ_SANITIZER ?= none
FUZZ_TARGETS ?= $(basename $(notdir $(wildcard fuzz/fuzz_targets/*.rs)))

.PHONY: fuzz test-huge test-fuzznuc

fuzz:
	$(CARGO) fuzz --version || $(CARGO) install --locked cargo-fuzz
	for target in $(FUZZ_TARGETS); do \
	    $(CARGO) +nightly fuzz run --sanitizer $(FUZZ_SANITIZER) $$target -- \
	        -timeout=120 -print_final_stats=1 -max_total_time=$(FUZZ_SECONDS) -max_len=900 -len_control=0 || exit; \
	done

test-huge:
	$(CARGO) test --locked --release --test api -- --ignored

test-fuzznuc:
	$(NEED) emboss bowtie2-examples
	$(CARGO_TEST) --test cli -- --ignored

name-tests-on-request:
	@echo 'On request: `make fuzz` runs the fuzzers, and `make test-huge` a document past 4 GiB.'
	@echo 'On request: `make test-postgresql-all` tests the extension on PostgreSQL 14 to 18.'
	@echo 'On request: `make test-duckdb-all` tests the extension in older releases of DuckDB too.'
	@echo 'On request: `make test-fuzznuc` compares the command with EMBOSS.'
	@echo 'On request: `make test-python-install` installs the Python binding in each way that pip can.'

lint-fuzz:
	rustfmt --check --edition 2024 fuzz/fuzz_targets/*.rs
