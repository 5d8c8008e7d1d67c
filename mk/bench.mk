# Benchmarks. They use the course's galaxies and the yardstick if $(SHARED) has them.

MEASURED_DATA = $(or $(COURSE_DATA),$(wildcard $(SHARED)/courses/uppsala))
MEASURE = PYTHONPATH=bench GALSIM_BUILD=$(BUILD) GALSIM_DATA='$(MEASURED_DATA)' \
          GALSIM_CXX='$(CXX)' GALSIM_FLAGS='$(CXXFLAGS) -fno-math-errno' python3

YARDSTICK_ARCH ?= native
YARDSTICK := $(if $(wildcard $(SHARED)/bench/yardstick.cpp),build/yardstick-$(YARDSTICK_ARCH))
# Any program can be the peer: {case} stands for `N file nsteps dt`.
PEER ?= $(if $(YARDSTICK),$(abspath $(YARDSTICK)) galsim {case} {theta} {threads})

build/yardstick-%: $(SHARED)/bench/yardstick.cpp
	@mkdir -p $(@D)
	$(CXX) -std=c++17 -O3 -march=$* -ffast-math -fopenmp $< -o $@

$(BUILD)/interactions: $(call objects,bench/interactions.cpp bench/peak_kernel.cpp) $(LIBRARY)
	$(LINK) -lbenchmark

# `make figures` also rewrites the table in the docs. THETA overrides that of best_timing.txt.
.PHONY: bench figures
figures: BENCH_FLAGS += --page docs/figures.md
bench figures:
	@tools/install_packages.sh tools/packages/bench.txt
	@$(MAKE) --silent $(JOBS) galsim $(BUILD)/make_data $(BUILD)/interactions $(YARDSTICK)
	@$(MEASURE) bench/course.py --peer '$(PEER)' $(if $(THETA),--theta $(THETA)) $(BENCH_FLAGS)
