# The Go binding.

include bindings/bench/dense.mk

TESTS += test-go
LINTS += lint-go
FORMATS += format-go
BENCHES += bench-go

# Go's cache does not notice that a C library has changed, so its checksum goes into the flags.
GO = PKG_CONFIG_PATH=$(STAGE)/lib/pkgconfig \
	CGO_CPPFLAGS="-DSPANEX_BUILD=$$(cksum <$(STAGE)/lib/libspanex.a | cut -d' ' -f1)" go -C bindings/go

.PHONY: need-go

need-go:
	@command -v go >/dev/null || { echo "The Go binding needs Go 1.24 or later: https://go.dev/dl" >&2; exit 1; }
	$(NEED) pkgconf

test-go: stage need-go
	$(GO) test -race ./...
	GOEXPERIMENT=cgocheck2 $(GO) test .

lint-go: stage need-go
	test -z "$$(gofmt -l bindings/go | tee -a /dev/stderr)"
	$(GO) vet ./...

format-go: need-go
	gofmt -w bindings/go

bench-go: stage need-go $(DENSE) $(DENSE_INPUT)
	$(RECORD) go env $(GO) run ./internal/dense $(DENSE) '$(DENSE_PATTERN)' $(DENSE_INPUT)
