# What the benchmarks of the bindings share: `$(DENSE) '$(DENSE_PATTERN)' $(DENSE_INPUT)` times a
# million dense mappings in C. Any number of fragments may include this file.

ifndef DENSE
DENSE := $(BUILD_DIR)/dense
DENSE_INPUT := $(BUILD_DIR)/dense.txt
DENSE_PATTERN := [a-z]+

$(DENSE): bindings/bench/dense.c library
	mkdir -p $(@D)
	$(CC) -O2 -Wall -Wextra -Werror -Iinclude $< -o $@ -L$(LIBRARY_DIR) -lspanex -Wl,-rpath,$(LIBRARY_DIR)

$(DENSE_INPUT): bindings/bench/words.awk
	mkdir -p $(@D)
	awk -f $< >$@
endif
