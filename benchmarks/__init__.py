"""Each kernel beside its fastest peer: `make benchmarks`."""
