# Whole runs on random systems, against their promise and a tiny fixed step.

$(BUILD)/bench/runs.o: PROJECT_FLAGS += -Itests
$(BUILD)/runs: $(BUILD)/bench/runs.o \
    $(call objects,tests/support/random_runs.cpp tests/support/run_trial.cpp) $(LIBRARY)
	$(LINK)

# RUN_SEEDS is the first seed, their number, and perhaps the most particles.
RUN_SEEDS ?= 0 300
.PHONY: check-runs
check-runs:
	@tools/install_packages.sh tools/packages/build.txt
	@$(MAKE) --silent $(JOBS) $(BUILD)/runs
	$(BUILD)/runs $(RUN_SEEDS)
