# Installing, through CMake, and the test of all that is built outside the checkout.
#
# make install PREFIX=/usr/local DESTDIR=
# make dist      a tarball of the installed tree, which needs no Rust

TESTS += test-need-packages test-consumers

PREFIX ?= /usr/local
CMAKE_DIR := $(BUILD_DIR)/cmake
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
DIST := spanex-$(VERSION)-$(shell uname -m)-$(shell uname -s | tr A-Z a-z)
# An installed tree, for what finds the library as a user's program would.
STAGE := $(BUILD_DIR)/stage

.PHONY: cmake-build install stage dist

cmake-build:
	command -v cmake >/dev/null || $(NEED) cmake
	cmake -S . -B $(CMAKE_DIR) -DSPANEX_CARGO_TARGET_DIR=$(TARGET_DIR) -DCMAKE_INSTALL_LIBDIR=lib --log-level=warning
	cmake --build $(CMAKE_DIR)

install: cmake-build
	DESTDIR="$(DESTDIR)" cmake --install $(CMAKE_DIR) --prefix "$(PREFIX:~/%=$(HOME)/%)"

stage: cmake-build
	DESTDIR= cmake --install $(CMAKE_DIR) --prefix $(STAGE) >/dev/null

dist: cmake-build
	rm -rf $(BUILD_DIR)/$(DIST)
	DESTDIR= cmake --install $(CMAKE_DIR) --prefix $(BUILD_DIR)/$(DIST) --strip >/dev/null
	CARGO=$(CARGO) scripts/third-party-licences >$(BUILD_DIR)/$(DIST)/share/doc/spanex/THIRD-PARTY-LICENSES
	tar -C $(BUILD_DIR) --owner=0 --group=0 -czf $(TARGET_DIR)/$(DIST).tar.gz $(DIST)
	@echo "It needs glibc $$(scripts/oldest-glibc $(addprefix $(BUILD_DIR)/$(DIST)/,bin/spanex lib/*.so)) or later:"
	@echo $(TARGET_DIR)/$(DIST).tar.gz

test-need-packages:
	tests/need-packages

test-consumers: dist java need-go
	$(NEED) g++ binutils pkgconf
	tests/consumers/run $(TARGET_DIR)/$(DIST).tar.gz
