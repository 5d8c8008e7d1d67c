# Benchmarks of one force evaluation.

$(BUILD)/bench/accuracy.o $(BUILD)/bench/promise.o: PROJECT_FLAGS += -Itests
$(BUILD)/accuracy $(BUILD)/promise: $(BUILD)/%: $(BUILD)/bench/%.o $(call objects,$(patsubst \
    %,tests/support/%.cpp,systems fields reference shapes random_systems promise)) $(LIBRARY)
	$(LINK)

# The accuracy promise on random systems. SEEDS is the first seed and their number.
SEEDS ?= 0 2000
.PHONY: check-promise
check-promise:
	@tools/install_packages.sh tools/packages/build.txt
	@$(MAKE) --silent $(JOBS) $(BUILD)/promise
	$(BUILD)/promise $(SEEDS)

.PHONY: bench-forces bench-accuracy
# FORCES_FLAGS takes the options of bench/forces.py.
bench-forces:
	@tools/install_packages.sh tools/packages/test.txt tools/packages/measure.txt
	@$(MAKE) --silent $(JOBS) gal
	@$(MEASURE) bench/forces.py gal $(FORCES_FLAGS)

# BENCH_FLAGS takes the options of bench/evaluations.py.
.PHONY: bench-evaluations
bench-evaluations:
	@tools/install_packages.sh tools/packages/test.txt tools/packages/measure.txt
	@$(MAKE) --silent $(JOBS) gal
	@$(MEASURE) bench/evaluations.py gal $(BENCH_FLAGS)

bench-accuracy: $(BUILD)/accuracy
	$<
