# Cross-compiling for 64-bit ARM on Debian 12, and testing that under an emulator.
#
# make aarch64        the release build, in target/aarch64-unknown-linux-gnu/release
# make test-aarch64   the Rust and C tests, the static library, and a jar for two processors

TESTS += name-test-aarch64

AARCH64 := aarch64-unknown-linux-gnu
AARCH64_DIR := $(TARGET_DIR)/$(AARCH64)/release
# How many cases each differential test draws. The emulator is too slow for their usual number.
AARCH64_CASES ?= 100

# Debian's compiler, as Debian's standard library for ARM serves no other.
AARCH64_ENV := RUSTC=/usr/bin/rustc RUSTDOC=/usr/bin/rustdoc CARGO_BUILD_TARGET=$(AARCH64) \
	CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc \
	CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=qemu-aarch64 SPANEX_RUNNER=qemu-aarch64 \
	CC_aarch64_unknown_linux_gnu=aarch64-linux-gnu-gcc CXX_aarch64_unknown_linux_gnu=aarch64-linux-gnu-g++

.PHONY: aarch64 test-aarch64

aarch64:
	$(NEED) rustc-web libstd-rust-web-dev:arm64 gcc-aarch64-linux-gnu libc6-dev-arm64-cross
	$(AARCH64_ENV) $(CARGO) build --locked --release
	LD=aarch64-linux-gnu-ld NM=aarch64-linux-gnu-nm OBJCOPY=aarch64-linux-gnu-objcopy AR=aarch64-linux-gnu-ar \
		scripts/seal-archive $(AARCH64_DIR)
	ln -sf libspanex.so $(AARCH64_DIR)/libspanex.so.0

test-aarch64: aarch64
	$(NEED) g++-aarch64-linux-gnu qemu-user rust-web-clippy $(TEST_DATA)
	$(AARCH64_ENV) /usr/bin/cargo-clippy clippy --locked --release -- --deny warnings
	SPANEX_CASES=$(AARCH64_CASES) SPANEX_EXCEPT=address_space $(AARCH64_ENV) $(CARGO) test --locked --no-fail-fast
	aarch64-linux-gnu-gcc -Iinclude examples/first.c $(AARCH64_DIR)/libspanex.a -lpthread -ldl -lm -o $(AARCH64_DIR)/first
	test "$$(qemu-aarch64 $(AARCH64_DIR)/first)" = "$$(tail -n +2 examples/expected/first.txt)"
	$(MAKE) java JAR_LIBRARIES=$(AARCH64_DIR)
	test "$$(jar tf bindings/java/target/spanex-$(VERSION).jar | grep -c '^linux-.*/libspanex.so$$')" = 2
	@echo 'Each differential test drew only $(AARCH64_CASES) cases; AARCH64_CASES sets that.'
	@echo 'c-tests/native/address_space.c was left out, as the emulator ignores a cap on the address space.'

name-test-aarch64:
	@echo 'On request: `make test-aarch64` runs the Rust and C tests for ARM, under an emulator.'
