# What the Uppsala course wants measured: theta, the best time, a profile and the report.

# The textbook program, under each set of flags that the report compares.
TEXTBOOK_FLAGS_O0 := -O0
TEXTBOOK_FLAGS_O3 := -O3
TEXTBOOK_FLAGS_native := -O3 -march=native -ffast-math
TEXTBOOKS := $(addprefix $(BUILD)/textbook-,O0 O3 native)
$(TEXTBOOKS): $(BUILD)/textbook-%: bench/textbook.cpp bench/step_timer.h $(LIBRARY)
	$(CXX) $(PROJECT_FLAGS) $(TEXTBOOK_FLAGS_$*) $< $(LIBRARY) -o $@ $(LDLIBS) $(LIBRARY_LIBS)

$(BUILD)/variant: $(call objects,bench/variant.cpp) $(LIBRARY)
	$(LINK)

# gprof skips the clones that g++ makes of a function, and charges their time to a neighbour.
PROFILE_FLAGS = -pg $(if $(IS_CLANG),, \
  -fno-ipa-sra -fno-ipa-cp -fno-partial-inlining -fno-reorder-blocks-and-partition)

.PHONY: measured-programs profiled-galsim theta best-timing profile report
measured-programs:
	@tools/install_packages.sh tools/packages/measure.txt
	@$(MAKE) --silent $(JOBS) galsim compare_gal_files

profiled-galsim: measured-programs
	@$(MAKE) --silent $(JOBS) build/profile/galsim BUILD=build/profile BIN=build/profile/ \
	  CXXFLAGS='$(CXXFLAGS) $(PROFILE_FLAGS)'

theta: measured-programs
	@$(MEASURE) bench/theta.py

best-timing: measured-programs
	@$(MEASURE) report/measure.py best $(BENCH_FLAGS)
	@$(MEASURE) bench/publish.py
	@echo "to bring report.pdf into line: make report PARTS="

profile: profiled-galsim
	@$(MEASURE) bench/phases.py

# PARTS chooses what is measured anew; with PARTS= the saved measurements are only typeset.
PARTS ?= accuracy best ladder scaling profile
report: $(if $(PARTS),measured-programs) $(if $(filter profile,$(PARTS)),profiled-galsim)
	@tools/install_packages.sh tools/packages/measure.txt tools/packages/report.txt
ifneq ($(PARTS),)
	@$(MAKE) --silent $(JOBS) $(BUILD)/make_data $(BUILD)/variant $(TEXTBOOKS)
	@$(MEASURE) report/measure.py $(PARTS) $(BENCH_FLAGS)
endif
	@$(MEASURE) bench/publish.py
	@$(MEASURE) report/typeset.py
