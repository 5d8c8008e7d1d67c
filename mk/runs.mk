# Whole runs on random systems, against their promise and a much stricter run.

$(BUILD)/bench/runs.o: PROJECT_FLAGS += -Itests
$(BUILD)/runs: $(BUILD)/bench/runs.o \
    $(call objects,$(patsubst %,tests/support/%.cpp, \
      random_runs run_trial cluster_trial cluster_energy plain_sums)) $(LIBRARY)
	$(LINK)

# RUN_SEEDS is the first seed, their number, and perhaps the most particles.
# CLUSTER_SEEDS is the same for star clusters, whose seeds start at 500000. Either may be empty.
RUN_SEEDS ?= 0 300
CLUSTER_SEEDS ?= 500000 42 2000
.PHONY: check-runs
check-runs:
	@tools/install_packages.sh tools/packages/build.txt
	@$(MAKE) --silent $(JOBS) $(BUILD)/runs
	$(if $(RUN_SEEDS),$(BUILD)/runs $(RUN_SEEDS))
	$(if $(CLUSTER_SEEDS),$(BUILD)/runs $(CLUSTER_SEEDS))
