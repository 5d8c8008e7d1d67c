# The comparer, the shipped data, and a first run.

CFLAGS ?= -O2
CLEAN += compare_gal_files

$(BIN)compare_gal_files: compare_gal_files.c
	@mkdir -p $(@D)
	$(CC) -std=c11 $(WARNINGS) $(WERROR) $(CFLAGS) $< -o $@ -lm

$(BUILD)/tools/%.o $(BUILD)/tests/%.o: PROJECT_FLAGS += -Itests
$(BUILD)/make_data: $(call objects,tools/make_data.cpp tests/support/reference.cpp) $(LIBRARY)
	$(LINK)

# The window's tests play the user's part through Xlib.
$(BUILD)/galsim_tests: LIBRARY_LIBS += -lX11

.PHONY: data run
data: $(BUILD)/make_data
	mkdir -p input_data ref_output_data
	$<

run:
	@tools/install_packages.sh tools/packages/run.txt
	@$(MAKE) --silent $(JOBS) galsim compare_gal_files
	./galsim 5000 input_data/galaxy_5000.gal 100 1e-5 0.25 0 $(CORES)
	./compare_gal_files 5000 result.gal ref_output_data/galaxy_5000_step100.gal
