# The Go binding.

include bindings/bench/dense.mk
