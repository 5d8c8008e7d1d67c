# The integrator cluster, against published physics and against radau.

$(BUILD)/bench/core_collapse.o $(BUILD)/bench/scatterings.o: PROJECT_FLAGS += -Itests
$(BUILD)/core_collapse: $(BUILD)/bench/core_collapse.o \
    $(call objects,tests/support/cluster_energy.cpp tests/support/plain_sums.cpp) $(LIBRARY)
	$(LINK)
$(BUILD)/scatterings: $(BUILD)/bench/scatterings.o \
    $(call objects,tests/support/scattering.cpp) $(LIBRARY)
	$(LINK)

# Each of these is the first seed and their number.
SCATTERING_SEEDS ?= 0 2000
COLLAPSE_SEEDS ?= 1 4
.PHONY: check-clusters
check-clusters:
	@tools/install_packages.sh tools/packages/build.txt
	@$(MAKE) --silent $(JOBS) $(BUILD)/scatterings $(BUILD)/core_collapse
	$(BUILD)/scatterings $(SCATTERING_SEEDS); status=$$?; \
	  $(BUILD)/core_collapse $(COLLAPSE_SEEDS) && exit $$status
