# gal, the workbench.

CLEAN += gal
GAL_OBJECTS := $(call objects,$(wildcard src/workbench/*.cpp))

# Optimising CLI11 would double the time of the whole build, to save microseconds.
$(BUILD)/src/workbench/command_line.o: override CXXFLAGS += -O0

# The library comes first, so that its optimised copies of inline functions are kept.
$(BIN)gal: $(call objects,$(LIBRARY_SOURCES)) $(GAL_OBJECTS)
	$(LINK)

.PHONY: all
all: $(BIN)galsim $(BIN)compare_gal_files $(BIN)gal $(LIBRARY)
test-programs: $(BIN)gal
