# Tests and linters.

# The tests' own code is compiled once, plainly, and linked with each build of the library.
TEST_BUILD ?= build/tests
TEST_FOLDERS := $(filter-out tests/support/,$(sort $(dir $(wildcard tests/*/*.cpp))))
GOOGLE_TEST_OBJECTS := $(foreach folder,$(TEST_FOLDERS), \
  $(call joined,$(folder:tests/%=$(TEST_BUILD)/%)all.o,$(wildcard $(folder)*.cpp)))
TEST_OBJECTS := $(GOOGLE_TEST_OBJECTS) \
  $(call joined,$(TEST_BUILD)/support/reference.o,tests/support/reference.cpp) \
  $(call joined,$(TEST_BUILD)/support/all.o,$(filter-out %/reference.cpp,$(wildcard tests/support/*.cpp)))
TEST_COMPILE = $(CXX) $(PROJECT_FLAGS) $(CPPFLAGS) -Itests -MMD -MP
TEST_OPTIMISE := -O0
$(TEST_BUILD)/support/reference.o: TEST_OPTIMISE := -O2

# Reading GoogleTest's headers takes half the time of compiling a test, so that is done once.
PRECOMPILED := $(TEST_BUILD)/precompiled.h
$(PRECOMPILED).gch:
	@mkdir -p $(@D)
	@printf '#include <%s>\n' gmock/gmock.h cmath filesystem fstream >$(PRECOMPILED)
	$(CXX) $(PROJECT_FLAGS) $(CPPFLAGS) -x c++-header $(PRECOMPILED) -o $@
$(GOOGLE_TEST_OBJECTS): private TEST_OPTIMISE += -include $(PRECOMPILED)
$(GOOGLE_TEST_OBJECTS): $(PRECOMPILED).gch

$(TEST_OBJECTS):
	@mkdir -p $(@D)
	$(TEST_COMPILE) $(TEST_OPTIMISE) -c $(INPUT) -o $@
-include $(TEST_OBJECTS:.o=.d)

# The library's objects come first, so that its optimised copies of inline functions are kept.
$(BUILD)/galsim_tests: $(LIBRARY_OBJECTS) $(TEST_OBJECTS)
	$(LINK) -lgmock -lgtest -lgtest_main

# Other makefiles add the programs that their tests start, as prerequisites of test-programs.
.PHONY: test test-slow test-programs run-tests test-asan test-tsan lint format
test-programs: $(BUILD)/galsim_tests $(BIN)galsim $(BIN)compare_gal_files

# ONLY is a GoogleTest filter, such as ONLY='Galsim*'. Without one, `make test` leaves the tests with
# Slow or Native in their names to `make test-slow`.
ONLY ?= *
SLOW_TESTS := *Slow*:*Native*
run-tests: test-programs $(VENV)/installed
	GALSIM_TEST_BIN=$(CURDIR)/$(BIN) GALSIM_TEST_SOURCE=$(CURDIR) \
	  GALSIM_TEST_SHARED=$(abspath $(SHARED)) \
	  tools/run_tests.sh $(BUILD)/galsim_tests --gtest_filter='$(ONLY)'

test:
	@tools/install_packages.sh tools/packages/test.txt
	@$(MAKE) --silent $(JOBS) run-tests ONLY='$(or $(filter-out *,$(ONLY)),-$(SLOW_TESTS))' \
	  PYTEST_FLAGS='-m "not slow"'

test-slow: python-packages
	@tools/install_packages.sh tools/packages/test.txt
	@$(MAKE) --silent $(JOBS) run-tests run-python-tests ONLY='$(SLOW_TESTS)' PYTEST_FLAGS='-m slow'

# $(call sanitized,NAME,SANITIZERS). Tests with Slow or Native in their names are left out: the
# first are long runs of code that others cover, the second need an ordinary process.
sanitized = tools/install_packages.sh tools/packages/test.txt && \
  $(MAKE) --silent $(JOBS) run-tests BUILD=build/$1 BIN=build/$1/ ONLY='$(ONLY):-$(SLOW_TESTS)' \
  CXXFLAGS='-O1 -g1 -fsanitize=$2 -fno-sanitize-recover=all' CFLAGS='-O1 -g1 -fsanitize=$2' \
  PLAIN_CXXFLAGS='$(CXXFLAGS)'
comma := ,
test-asan:
	+@$(call sanitized,asan,address$(comma)undefined)
# Without MPI, whose UCX library hooks the same memory calls as ThreadSanitizer, and crashes with it.
test-tsan:
	+@$(call sanitized,tsan,thread) MPICC=

# These checks would keep a kernel's vectors out of the registers, and it would take minutes to
# compile. Its reads and writes of arrays are checked all the same.
$(foreach isa,$(ISAS),build/asan/%.$(isa).o): override CXXFLAGS += \
  -fno-sanitize-address-use-after-scope -fno-sanitize=null,alignment,pointer-overflow,object-size

# Outside the engine, -O1 costs more to compile than it saves in the tests.
$(foreach folder,cluster console courses formats, \
  build/asan/src/$(folder)/%.o): override CXXFLAGS += -Og

# ThreadSanitizer is spared the code that runs on one thread, and all but the widest copy of each
# kernel that this CPU runs. These are compiled as usual, so a compiler cache has them already.
CPU_ISAS := baseline $(shell grep -owE -m 1 'avx2|avx512vl' /proc/cpuinfo 2>/dev/null | sed s/vl//)
OTHER_ISAS := $(filter-out $(lastword $(CPU_ISAS)),$(ISAS))
UNWATCHED := $(foreach isa,$(OTHER_ISAS),%.$(isa).o) \
  $(foreach folder,console formats workbench,src/$(folder)/%.o)
$(addprefix build/tsan/,$(UNWATCHED)): override CXXFLAGS = $(PLAIN_CXXFLAGS)

# Each copy of these is slow to compile with AddressSanitizer, so it too sees only one.
SLOW_TO_SANITIZE := $(addprefix forces/,p2p classic/classic fmm/expansion fmm/m2l) \
  $(addprefix integrators/,wh/jacobi wh/small_body encounters/follow)
$(foreach kernel,$(SLOW_TO_SANITIZE),$(foreach isa,$(OTHER_ISAS), \
  build/asan/src/$(kernel)_kernel.$(isa).o)): override CXXFLAGS = $(PLAIN_CXXFLAGS)

# FILES limits it to those files.
lint:
	@tools/install_packages.sh tools/packages/lint.txt
	@$(MAKE) --silent run-linters

.PHONY: run-linters
run-linters:
	LINT_FLAGS='$(PROJECT_FLAGS) $(CPPFLAGS) $(LINT_FLAGS) -Itests -Wno-sign-conversion' \
	  LINT_KERNEL_FLAGS='$(ISA_FLAGS_$(lastword $(ISAS))) -DGALSIM_KERNEL_ISA=$(lastword $(ISAS))' \
	  tools/lint.sh $(FILES)

format:
	tools/list_sources.sh | grep -E '\.(c|cpp|h)$$' | xargs clang-format -i
