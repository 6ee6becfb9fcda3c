# The extension for DuckDB.
#
# make duckdb              target/release/spanex.duckdb_extension
# make test-duckdb         tests it in the release that integrations/tests/requirements.txt names
# make test-duckdb-1.4.5   tests it in an older release; test-duckdb-all in each

# Older releases of the pip package duckdb.
DUCKDB_TESTS := $(addprefix test-duckdb-,1.4.5 1.5.6)

TESTS += test-duckdb
BENCHES += bench-duckdb

DUCKDB_EXTENSION := $(LIBRARY_DIR)/spanex.duckdb_extension
DUCKDB_DIR := $(BUILD_DIR)/duckdb
# The first version of the stable API, which every later DuckDB offers.
DUCKDB_API := 1.2.0
DUCKDB_API_FLAGS := $(join $(patsubst %,-DDUCKDB_EXTENSION_API_VERSION_%=,MAJOR MINOR PATCH),$(subst ., ,$(DUCKDB_API)))
WITH_DUCKDB := SPANEX_DUCKDB=$(DUCKDB_EXTENSION)
# One query ends only if it is interrupted.
DUCKDB_SUITE := $(WITH_DUCKDB) timeout 300 $(VENV)/bin/python -B -m unittest discover \
	--start-directory integrations/tests --pattern 'test_duckdb_*.py'

.PHONY: duckdb test-duckdb-all $(DUCKDB_TESTS)

$(DUCKDB_DIR)/include/duckdb_extension.h: integrations/duckdb/headers/Cargo.lock
	CARGO=$(CARGO) integrations/duckdb/headers/unpack $(@D)

# It holds the library, and shows only its entry point. It stays loaded, as libspanex.so does.
duckdb: library $(DUCKDB_DIR)/include/duckdb_extension.h
	$(CC) -O2 -flto -fno-plt -fexceptions -Wall -Wextra -Werror -shared -fPIC -fvisibility=hidden $(DUCKDB_API_FLAGS) \
		-Iinclude -Iintegrations/common -isystem $(DUCKDB_DIR)/include \
		$(wildcard integrations/common/*.c integrations/duckdb/*.c) $(LIBRARY_DIR)/libspanex.a \
		-Wl,--exclude-libs,ALL,--gc-sections,-z,nodelete,-z,defs -lpthread -ldl -lm -o $(DUCKDB_DIR)/extension
	integrations/duckdb/print-footer v$(DUCKDB_API) $(VERSION) >>$(DUCKDB_DIR)/extension
	mv $(DUCKDB_DIR)/extension $(DUCKDB_EXTENSION)

test-duckdb: duckdb $(VENV)/requirements-sql.txt
	$(DUCKDB_SUITE)

$(DUCKDB_DIR)/releases/%/duckdb: | $(VENV)/pyvenv.cfg
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --no-compile --only-binary :all: --target $(@D) duckdb==$*

$(DUCKDB_TESTS): test-duckdb-%: duckdb $(DUCKDB_DIR)/releases/%/duckdb
	PYTHONPATH=$(DUCKDB_DIR)/releases/$* $(DUCKDB_SUITE)

test-duckdb-all: test-duckdb $(DUCKDB_TESTS)

bench-duckdb: duckdb $(VENV)/requirements-sql.txt
	$(WITH_DUCKDB) $(RECORD) duckdb $(VENV)/bin/python -B integrations/tests/bench_duckdb.py
