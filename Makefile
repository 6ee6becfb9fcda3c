# make            the release build
# make demo       an example on the bundled sample
# make install    see mk/install.mk
# make test       every test
# make lint       every formatter, as a check, and every linter; `make format` rewrites
# make bench      every benchmark
#
# Each part of the project has a fragment in mk/ that adds its own targets to the lists below.

CARGO ?= cargo
TARGET_DIR := $(abspath $(or $(CARGO_TARGET_DIR),target))
# Where `make library` leaves libspanex.so, libspanex.so.0 and libspanex.a.
LIBRARY_DIR := $(TARGET_DIR)/release
# For what the fragments build.
BUILD_DIR := $(TARGET_DIR)/make
# $(NEED) PACKAGE... installs the Debian packages that are missing, or names them and fails.
# SPANEX_NO_SYSTEM_PACKAGES=1 turns that off.
NEED := $(CURDIR)/scripts/need-packages
# $(RECORD) NAME COMMAND... puts what a benchmark prints into docs/performance.md.
RECORD := scripts/record-figures
# $(call sources,*.c *.h) lists the project's files with those names.
sources = $(wildcard $(shell git ls-files --cached --others --exclude-standard $(1:%='%')))

# The tests of the crate as it is built for testing, and those of all that is built on the release build.
CRATE_TESTS :=
TESTS :=
LINTS :=
FORMATS :=
BENCHES :=

.PHONY: library test lint format bench clean
.DELETE_ON_ERROR:

library:
	$(CARGO) build --locked --release
	scripts/seal-archive $(LIBRARY_DIR)
	ln -sf libspanex.so $(LIBRARY_DIR)/libspanex.so.0

# Rust first: the others use its variables.
include mk/rust.mk $(filter-out mk/rust.mk,$(sort $(wildcard mk/*.mk)))

.PHONY: test-crate test-release $(CRATE_TESTS) $(TESTS) $(LINTS) $(FORMATS) $(BENCHES)
# The two halves share no file, so they run side by side, and each prints its output when it ends. Within a half, the
# targets take turns, as several relink the library or use Maven's repository. The crate's half is the shorter
# and uses every core, so it gives way.
test:
	@$(MAKE) --no-print-directory --jobs=2 --output-sync=recurse test-crate test-release
test-crate:
	@nice $(MAKE) --jobs=1 $(CRATE_TESTS)
test-release:
	@$(MAKE) --jobs=1 $(TESTS)
lint: $(LINTS)
format: $(FORMATS)
bench: $(BENCHES)

clean:
	$(CARGO) clean
