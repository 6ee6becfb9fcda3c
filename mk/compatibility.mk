# What was made for the first release still works. Each PostgreSQL server's share runs with its other tests.
#
# make record-compatibility RELEASE=FOLDER   writes the fixtures again, from a checkout of that release in which
#                                            `make sqlite stage-postgresql` has run

TESTS += test-compatibility
LINTS += lint-compatibility

COMPATIBILITY_SUITES := programs command sqlite

.PHONY: record-compatibility

test-compatibility: sqlite
	$(NEED) sqlite3
	for suite in $(COMPATIBILITY_SUITES); do \
	    SPANEX_BUILT=$(LIBRARY_DIR) tests/compatibility/$$suite check || exit; \
	done

record-compatibility:
	@test "$$(cat $(RELEASE)/include/spanex.h)" = "$$(cat tests/compatibility/0c51919/include/spanex.h)" || \
		{ echo 'Set RELEASE to a checkout of 0c51919.' >&2; exit 1; }
	for suite in $(COMPATIBILITY_SUITES); do \
	    SPANEX_BUILT=$(abspath $(RELEASE))/target/release tests/compatibility/$$suite record || exit; \
	done
	integrations/tests/with-cluster $(RELEASE)/target/make/sql/stage tests/compatibility/postgresql record

# Cargo does not know of this program.
lint-compatibility:
	rustfmt --check --edition 2024 tests/compatibility/*/program.rs
