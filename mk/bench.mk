# Benchmarks of the course case, and the figures of the docs. docs/figures.md describes the peers'
# command lines. COURSE_DATA is a folder with the course's galaxies; without it ours are used.

MEASURE = PYTHONPATH=bench GALSIM_BUILD=$(BUILD) GALSIM_DATA='$(COURSE_DATA)' \
          GALSIM_CXX='$(CXX)' GALSIM_FLAGS='$(CXXFLAGS) -fno-math-errno' \
          $(firstword $(wildcard /usr/bin/python3) python3) # Debian's has the packages

$(BUILD)/interactions: $(call objects,bench/interactions.cpp bench/peak_kernel.cpp) $(LIBRARY)
	$(LINK) -lbenchmark

.PHONY: bench bench-interactions figures
# BENCH_FLAGS takes the options of bench/course.py.
bench: measured-programs
	@$(MEASURE) bench/course.py $(if $(THETA),--theta $(THETA)) $(BENCH_FLAGS)

bench-interactions:
	@tools/install_packages.sh tools/packages/bench.txt
	@$(MAKE) --silent $(JOBS) $(BUILD)/interactions
	$(BUILD)/interactions

# SIMULATION_FLAGS takes the options of bench/simulations.py.
.PHONY: bench-simulations
bench-simulations:
	@tools/install_packages.sh tools/packages/test.txt
	@$(MAKE) --silent $(JOBS) gal
	@$(MEASURE) bench/simulations.py gal $(SIMULATION_FLAGS)

# TRACER_FLAGS takes the options of bench/tracers.py.
.PHONY: bench-tracers
bench-tracers:
	@tools/install_packages.sh tools/packages/test.txt
	@$(MAKE) --silent $(JOBS) gal
	@$(MEASURE) bench/tracers.py gal $(TRACER_FLAGS)

# PLANET_FLAGS takes the options of bench/planets.py.
.PHONY: bench-planets
bench-planets:
	@tools/install_packages.sh tools/packages/test.txt
	@$(MAKE) --silent $(JOBS) gal
	@$(MEASURE) bench/planets.py gal $(PLANET_FLAGS)

# STAR_CLUSTER_FLAGS takes the options of bench/star_clusters.py.
.PHONY: bench-star-clusters
bench-star-clusters:
	@tools/install_packages.sh tools/packages/test.txt
	@$(MAKE) --silent $(JOBS) gal
	@$(MEASURE) bench/star_clusters.py gal $(SHARED)/bench/orbit_cases.py $(STAR_CLUSTER_FLAGS)

# BENCH_FLAGS takes the options of bench/softening.py.
.PHONY: bench-softening
bench-softening:
	@tools/install_packages.sh tools/packages/test.txt
	@$(MAKE) --silent $(JOBS) gal
	@$(MEASURE) bench/softening.py gal $(BENCH_FLAGS)

# Measures all that has a picture anew: one force evaluation, and the report's parts.
figures:
	@tools/install_packages.sh $(addprefix tools/packages/,test.txt measure.txt report.txt)
	@$(MAKE) --silent $(JOBS) gal
	@$(MEASURE) bench/forces.py gal --save $(FORCES_FLAGS)
	@$(MAKE) report
