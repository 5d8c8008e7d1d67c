# The benchmark of the analysis.

# BENCH_FLAGS takes the number of particles.
.PHONY: bench-bound
bench-bound: python-packages
	@$(MAKE) --silent $(JOBS) python
	@$(IN_PLACE) bench/bound_set.py $(BENCH_FLAGS)
