# `make` builds ./galsim, with only a C++17 compiler and pthreads.
# The full project has more targets, in mk/; the hand-in has only this file.

CXXFLAGS ?= -O3
BUILD ?= build/release
# A prefix for the programs, so that other configurations do not overwrite ./galsim.
BIN ?=

WARNINGS := -Wall -Wextra -Wconversion
PROJECT_FLAGS = -std=c++17 -pthread -Iinclude -Isrc -fno-math-errno $(WARNINGS) $(WERROR)

# The window is built if the X11 headers are there, unless X11=no. It loads the library on demand.
ifeq ($(X11),no)
  PROJECT_FLAGS += -DGALSIM_NO_X11
endif
override LDLIBS += -ldl

# Every *_kernel.cpp is compiled once per instruction set, and the program picks one at start-up.
# The baseline comes first: of several copies of an inline function, the linker keeps the first.
ISAS := baseline
ifneq ($(filter x86_64% amd64%,$(shell $(CXX) -dumpmachine)),)
  ISAS += avx2 avx512
endif
ISA_FLAGS_avx2 := -mavx2 -mfma -mbmi -mbmi2 -mpopcnt
ISA_FLAGS_avx512 := $(ISA_FLAGS_avx2) -mavx512f -mavx512dq -mavx512vl -mavx512bw

# The kernels interleave several long dependency chains, which g++ does only when asked.
KERNEL_FLAGS := -ffp-contract=fast
ifeq ($(findstring clang,$(shell $(CXX) --version)),)
  KERNEL_FLAGS += -fno-tree-ter -fno-tree-slp-vectorize
endif

# $(call objects,SOURCES): the object files of those sources, in a safe order for linking.
objects = $(patsubst %.cpp,$(BUILD)/%.o,$(filter-out %_kernel.cpp,$1)) \
          $(foreach isa,$(ISAS),$(patsubst %.cpp,$(BUILD)/%.$(isa).o,$(filter %_kernel.cpp,$1)))

# Named one by one, because the hand-in holds these, their headers and nothing else.
GALSIM_SOURCES := galsim.cpp src/uppsala/arguments.cpp src/simd/isa.cpp src/data/particles.cpp \
  $(addprefix src/simulation/,spatial_order.cpp update.cpp) \
  $(addprefix src/console/,numbers.cpp progress.cpp) \
  $(addprefix src/formats/,files.cpp gal.cpp) \
  $(addprefix src/view/,camera.cpp image.cpp stars.cpp tree_overlay.cpp viewer.cpp window.cpp) \
  $(addprefix src/forces/,barnes_hut.cpp direct_sum.cpp masses.cpp) \
  $(addprefix src/forces/,walk_kernel.cpp group_kernel.cpp pair_kernel.cpp pull_kernel.cpp) \
  $(addprefix src/tree/,box.cpp tree.cpp) \
  $(addprefix src/parallel/,barrier.cpp buffer.cpp sort.cpp thread_pool.cpp)

$(BIN)galsim: $(call objects,$(GALSIM_SOURCES))
	$(CXX) $(CXXFLAGS) -pthread $(LDFLAGS) $^ -o $@ $(LDLIBS)

COMPILE = $(CXX) $(PROJECT_FLAGS) $(CPPFLAGS) $(CXXFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/%.o: %.cpp
	@mkdir -p $(@D)
	$(COMPILE)

define KERNEL_RULE
$(BUILD)/%.$1.o: %.cpp
	@mkdir -p $$(@D)
	$$(COMPILE) $$(KERNEL_FLAGS) $(ISA_FLAGS_$1) -DGALSIM_KERNEL_ISA=$1
endef
$(foreach isa,$(ISAS),$(eval $(call KERNEL_RULE,$(isa))))

.PHONY: clean
clean:
	rm -rf build galsim $(CLEAN)

.DELETE_ON_ERROR:
-include $(sort $(wildcard mk/*.mk))
-include $(shell find $(BUILD) -name '*.d' 2>/dev/null)
