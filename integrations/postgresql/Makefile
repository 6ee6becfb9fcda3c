# The PostgreSQL extension, by PGXS. It links libspanex.a, so build that first.

PG_CONFIG ?= pg_config
HERE := $(abspath $(dir $(firstword $(MAKEFILE_LIST))))
SPANEX_ARCHIVE ?= $(HERE)/../../target/release/libspanex.a

EXTENSION = spanex
DATA = spanex--1.sql spanex--1--2.sql
MODULE_big = spanex
OBJS = $(notdir $(patsubst %.c,%.o,$(wildcard $(HERE)/*.c $(HERE)/../common/*.c)))
PG_CPPFLAGS = -I$(HERE)/../../include -I$(HERE)/../common
SHLIB_LINK = $(SPANEX_ARCHIVE) -Wl,--version-script=$(HERE)/exports.map -Wl,--gc-sections -lpthread -ldl -lm
# PGXS takes the folder of the sources from this.
VPATH = $(HERE)
vpath %.c $(HERE)/../common

# The JIT could inline nothing of a Rust library.
override with_llvm = no
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)
# After PostgreSQL's own flags, which are for C89's style.
override CFLAGS += -Wno-declaration-after-statement

$(OBJS): $(wildcard $(HERE)/*.h $(HERE)/../common/*.h)
$(shlib): $(SPANEX_ARCHIVE)
