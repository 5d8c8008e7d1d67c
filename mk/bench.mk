# Benchmarks. They use the course's galaxy and the yardstick if $(SHARED) has them.

# The largest theta that meets the course's accuracy target.
THETA ?= 0.26
BENCH_INPUT ?= $(firstword $(wildcard $(SHARED)/courses/uppsala/input_data/ellipse_N_05000.gal) \
                           input_data/galaxy_5000.gal)
YARDSTICK_ARCH ?= native
YARDSTICK := $(if $(wildcard $(SHARED)/bench/yardstick.cpp),build/yardstick-$(YARDSTICK_ARCH))
# Any program can be the peer: {case} stands for `N file nsteps dt`.
PEER ?= $(if $(YARDSTICK),$(abspath $(YARDSTICK)) galsim {case} {theta} {threads})

build/yardstick-%: $(SHARED)/bench/yardstick.cpp
	@mkdir -p $(@D)
	$(CXX) -std=c++17 -O3 -march=$* -ffast-math -fopenmp $< -o $@

$(BUILD)/interactions: $(call objects,bench/interactions.cpp bench/peak_kernel.cpp) $(LIBRARY)
	$(LINK) -lbenchmark

.PHONY: bench
bench:
	@tools/install_packages.sh tools/packages/bench.txt
	@$(MAKE) --silent $(JOBS) galsim $(BUILD)/make_data $(BUILD)/interactions $(YARDSTICK)
	python3 bench/course.py galsim $(BUILD)/make_data $(BENCH_INPUT) --theta $(THETA) --peer '$(PEER)'
	$(BUILD)/interactions
