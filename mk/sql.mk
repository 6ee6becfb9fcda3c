# The extensions for SQLite and PostgreSQL.
#
# make sqlite               target/release/libspanex_sqlite.so
# make postgresql           builds the extension, for the server of PG_CONFIG
# make install-postgresql   then installs it there; this step needs no Rust

TESTS += test-sqlite test-postgresql
BENCHES += bench-sqlite bench-postgresql

PG_CONFIG ?= pg_config
PG_MAJOR = $(or $(shell $(PG_CONFIG) --version 2>/dev/null | sed 's/[^0-9]*\([0-9]*\).*/\1/'),15)
STRICT := -Wall -Wextra -Werror
SQL_DIR := $(BUILD_DIR)/sql
SQLITE_EXTENSION := $(LIBRARY_DIR)/libspanex_sqlite.so
PGXS_MAKE := $(MAKE) --no-print-directory -C $(SQL_DIR)/postgresql -f $(CURDIR)/integrations/postgresql/Makefile \
	PG_CONFIG=$(PG_CONFIG) SPANEX_ARCHIVE=$(LIBRARY_DIR)/libspanex.a
WITH_CLUSTER := PG_CONFIG=$(PG_CONFIG) integrations/tests/with-cluster $(SQL_DIR)/stage
WITH_SQLITE := SPANEX_SQLITE=$(SQLITE_EXTENSION)

.PHONY: sqlite postgresql install-postgresql stage-postgresql test-sql-common

# It holds the library, and shows only its entry point. It stays loaded, as libspanex.so does.
sqlite: library
	$(NEED) libsqlite3-dev
	$(CC) -O2 -flto -fno-plt $(STRICT) -shared -fPIC -fvisibility=hidden -Iinclude -Iintegrations/common \
		$(wildcard integrations/common/*.c integrations/sqlite/*.c) $(LIBRARY_DIR)/libspanex.a \
		-Wl,--exclude-libs,ALL,--gc-sections,-z,nodelete -lpthread -ldl -lm -o $(SQLITE_EXTENSION)

postgresql: library
	test -e "$$($(PG_CONFIG) --includedir-server)/postgres.h" || $(NEED) postgresql-server-dev-$(PG_MAJOR)
	mkdir -p $(SQL_DIR)/postgresql
	$(PGXS_MAKE) COPT="$(STRICT) -Wno-unused-parameter"

install-postgresql:
	@test -e $(SQL_DIR)/postgresql/spanex.so || { echo 'Run `make postgresql` first.' >&2; exit 1; }
	$(PGXS_MAKE) install

stage-postgresql: postgresql
	test -e "$$($(PG_CONFIG) --bindir)/initdb" || $(NEED) postgresql-$(PG_MAJOR)
	$(PGXS_MAKE) --silent install DESTDIR=$(SQL_DIR)/stage

$(SQL_DIR)/%_sqlite: HOST_FLAGS = -lsqlite3
$(SQL_DIR)/%_postgresql: HOST_FLAGS = -I"$$($(PG_CONFIG) --includedir)" -lpq
$(SQL_DIR)/%: integrations/tests/%.cpp $(wildcard integrations/tests/*.hpp c-tests/*.h include/*) | library
	$(NEED) g++ libsqlite3-dev libpq-dev
	mkdir -p $(@D)
	$(CXX) -std=c++17 -O2 -gdwarf-4 $(STRICT) -pthread -Iinclude -Ic-tests $< -o $@ $(HOST_FLAGS) \
		-L$(LIBRARY_DIR) -lspanex -Wl,-rpath,$(LIBRARY_DIR)

test-sql-common: library
	$(NEED) valgrind
	mkdir -p $(SQL_DIR)
	$(CC) -O2 -gdwarf-4 $(STRICT) -Iinclude -Ic-tests -Iintegrations/common integrations/tests/test_common.c \
		$(wildcard integrations/common/*.c) -o $(SQL_DIR)/test_common -L$(LIBRARY_DIR) -lspanex -Wl,-rpath,$(LIBRARY_DIR)
	valgrind --quiet --error-exitcode=99 --leak-check=full $(SQL_DIR)/test_common

test-sqlite: test-sql-common sqlite $(SQL_DIR)/test_sqlite
	$(NEED) sqlite3 valgrind
	test "$$(sqlite3 :memory: '.load $(basename $(SQLITE_EXTENSION))' "SELECT spanex_count('a+', 'aaa')")" = 6
	$(WITH_SQLITE) $(SQL_DIR)/test_sqlite
	$(WITH_SQLITE) valgrind --quiet --error-exitcode=99 --leak-check=full --show-leak-kinds=definite,indirect \
		--errors-for-leak-kinds=definite,indirect --fair-sched=yes $(SQL_DIR)/test_sqlite --quick >/dev/null

test-postgresql: test-sql-common stage-postgresql $(SQL_DIR)/test_postgresql
	$(WITH_CLUSTER) $(SQL_DIR)/test_postgresql

bench-sqlite: sqlite $(SQL_DIR)/bench_sqlite
	$(WITH_SQLITE) $(RECORD) sqlite $(SQL_DIR)/bench_sqlite

bench-postgresql: stage-postgresql $(SQL_DIR)/bench_postgresql
	$(WITH_CLUSTER) $(RECORD) postgresql $(SQL_DIR)/bench_postgresql
