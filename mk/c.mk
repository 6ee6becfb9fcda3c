# The C ABI: its header, its memory checks and its examples.

CRATE_TESTS += test-c-memory
LINTS += lint-c
FORMATS += format-c

C_SOURCES = $(filter-out include/spanex.h,$(call sources,*.c *.h *.cpp *.hpp))

.PHONY: demo header abi

demo: $(BUILD_DIR)/spans
	$< '\b(?<first>[A-Z]\w+)\b.{1,30}\b(?<second>[A-Z]\w+)\b' examples/sample.txt

$(BUILD_DIR)/%: examples/%.c library
	mkdir -p $(@D)
	$(CC) -O2 -Wall -Wextra -Iinclude $< -o $@ -L$(LIBRARY_DIR) -lspanex -Wl,-rpath,$(LIBRARY_DIR)

# Refreshes include/spanex.h from src/ffi.
header:
	SPANEX_UPDATE=1 $(CARGO_TEST) --test c the_committed_header

# Adds what is new in the header to c-tests/abi.txt.
abi: header
	SPANEX_UPDATE=1 $(CARGO_TEST) --test c the_abi_is_the_listed_one

test-c-memory:
	$(NEED) g++ valgrind
	$(CARGO_TEST) --test c -- --ignored

# The warnings of -Wall -Wextra are errors wherever the tests build C.
lint-c:
	$(NEED) clang-format
	clang-format --dry-run --Werror $(C_SOURCES)

format-c:
	$(NEED) clang-format
	clang-format -i $(C_SOURCES)
