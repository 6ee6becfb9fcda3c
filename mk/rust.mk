# The crate. Its tests include the plain run of the C tests and examples.

CRATE_TESTS += test-rust
LINTS += lint-rust
FORMATS += format-rust

# Every use has the same profile and features, so the crate is built for testing once.
CARGO_TEST := $(CARGO) test --locked

# What the command is compared with, and the genomes and reads for that.
TEST_DATA := seqkit bowtie-examples bowtie2-examples

test-rust:
	$(NEED) g++ binutils $(TEST_DATA)
	$(CARGO_TEST)

lint-rust:
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --all-targets -- --deny warnings
	RUSTDOCFLAGS="--deny warnings" $(CARGO) doc --locked --no-deps --lib

format-rust:
	$(CARGO) fmt --all
