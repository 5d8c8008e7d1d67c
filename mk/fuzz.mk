# Fuzzing the parsers, with libFuzzer under AddressSanitizer and UBSan. See docs/testing.md.

FUZZED_SOURCES := tests/fuzz/targets.cpp tests/fuzz/driver/fuzzer.cpp $(wildcard src/formats/*.cpp src/formats/*/*.cpp) \
  src/uppsala/arguments.cpp src/courses/course.cpp src/console/numbers.cpp \
  $(wildcard src/data/*.cpp) $(wildcard src/text/*.cpp) src/forces/external/external_field.cpp src/forces/description.cpp \
  $(addprefix src/runs/,checkpoint_attributes.cpp checkpoint_file.cpp growing_table.cpp run_log.cpp)
FUZZ_FLAGS := -O1 -g1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all
FUZZED_OBJECTS := $(FUZZED_SOURCES:%.cpp=build/fuzz/%.o)

$(FUZZED_OBJECTS): build/fuzz/%.o: %.cpp
	@mkdir -p $(@D)
	clang++ $(PROJECT_FLAGS) -Wno-sign-conversion -Itests $(HDF5_FLAGS) $(DEFLATE_FLAGS) $(PLUMBING_FLAGS) $(FUZZ_FLAGS) -MMD -MP -c $< -o $@
-include $(FUZZED_OBJECTS:.o=.d)

# The ordinary library supplies the little else that they call.
build/fuzz/fuzzer: $(FUZZED_OBJECTS) $(LIBRARY)
	clang++ $(FUZZ_FLAGS) $^ -o $@ $(LDLIBS) $(LIBRARY_LIBS)

# The tests call the programs' own parsers and trees.
$(BUILD)/galsim_tests: $(call objects,src/uppsala/arguments.cpp $(wildcard src/courses/*.cpp))

FUZZ_SECONDS ?= 600
FUZZ_TARGETS ?= $(notdir $(wildcard tests/fuzz/corpus/*))
.PHONY: fuzz
fuzz:
	@tools/install_packages.sh tools/packages/fuzz.txt
	@$(MAKE) --silent $(JOBS) build/fuzz/fuzzer
	@tools/fuzz.sh $(FUZZ_SECONDS) $(FUZZ_TARGETS)
