# The Python binding. Its Python is linted with the rest, in mk/bench.mk.
#
# make test-python-install   on request: installs it with pip in each way that docs/python.md gives

include bindings/bench/dense.mk

TESTS += test-python
LINTS += lint-python-native
FORMATS += format-python-native
BENCHES += bench-python

PYTHON_DIR := $(BUILD_DIR)/python
PYTHON_TOOLS := $(VENV)/requirements-python.txt
# The wheel, as installed.
PYTHON_SITE := $(PYTHON_DIR)/site
WITH_SPANEX := PYTHONPATH=$(PYTHON_SITE) PYTHONPYCACHEPREFIX=$(PYTHON_DIR)/bytecode
PYTHON_CRATE := --manifest-path bindings/python/Cargo.toml
PYTHON_BUILD := $(PYTHON_CRATE) --locked --release --no-default-features --target-dir $(PYTHON_DIR)/cargo
# Cargo would compile the library again, as PyO3 turns on more features of the crates that both use. So rustc is
# given the one that is there. Cargo does not notice when that changes, so its checksum goes into the flags.
BUILT_LIBRARY = --extern spanex=$(LIBRARY_DIR)/libspanex.rlib -L dependency=$(LIBRARY_DIR)/deps \
	-C metadata=$$(cksum <$(LIBRARY_DIR)/libspanex.rlib | cut -d' ' -f1)

.PHONY: stage-python test-python-install

# The copy records what is installed.
$(PYTHON_TOOLS): bindings/python/requirements.txt $(VENV)/pyvenv.cfg
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --no-compile --requirement $<
	cp $< $@

stage-python: library $(PYTHON_TOOLS)
	rm -rf $(PYTHON_DIR)/wheels $(PYTHON_SITE)
	$(VENV)/bin/maturin build $(PYTHON_BUILD) --interpreter $(VENV)/bin/python --out $(PYTHON_DIR)/wheels \
		-- $(BUILT_LIBRARY)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --no-index --target $(PYTHON_SITE) \
		$(PYTHON_DIR)/wheels/spanex-$(VERSION)-cp311-abi3-*.whl

test-python: stage-python $(VENV)/requirements.txt
	cd $(PYTHON_DIR) && $(WITH_SPANEX) $(VENV)/bin/python -m mypy.stubtest spanex._native
	$(WITH_SPANEX) timeout 600 $(VENV)/bin/pytest --quiet -p no:cacheprovider bindings/python/tests

test-python-install: $(PYTHON_TOOLS)
	$(NEED) git
	PATH=$(VENV)/bin:$$PATH bindings/python/tests/install

# The benchmark imports NumPy.
lint-python: $(PYTHON_TOOLS)

lint-python-native: library $(VENV)/pyvenv.cfg
	$(CARGO) fmt $(PYTHON_CRATE) --check
	PYO3_PYTHON=$(VENV)/bin/python $(CARGO) clippy $(PYTHON_BUILD) -- --deny warnings $(BUILT_LIBRARY)

format-python-native:
	$(CARGO) fmt $(PYTHON_CRATE)

bench-python: stage-python $(DENSE) $(DENSE_INPUT)
	$(WITH_SPANEX) $(RECORD) python $(VENV)/bin/python bindings/python/bench/dense.py \
		$(DENSE) '$(DENSE_PATTERN)' $(DENSE_INPUT)
	$(WITH_SPANEX) $(RECORD) python-rows $(VENV)/bin/python bindings/python/bench/rows.py $(LIBRARY_DIR)/libspanex.so
