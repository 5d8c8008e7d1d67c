# `make` builds ./galsim, with only a C++17 compiler and pthreads.
# The full project has more targets, in mk/; the hand-in has only this file.

CXXFLAGS ?= -O3
BUILD ?= build/release
KERNEL_BUILD ?= $(BUILD)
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
# objcopy then makes all but a kernel's entry points private to its object. Otherwise the linker
# could take an inline function such as std::max from the AVX-512 copy, for the whole program.
OBJCOPY ?= $(shell $(CXX) -print-prog-name=objcopy)
MACHINE := $(shell $(CXX) -dumpmachine)
ISOLATE := true
ifneq ($(if $(findstring apple,$(MACHINE)),,$(findstring GNU objcopy,$(shell $(OBJCOPY) --version 2>/dev/null))),)
  ISOLATE := $(OBJCOPY) --remove-section=.group --wildcard --keep-global-symbol='*ILNS_3IsaE*'
endif
ISAS := baseline
ifeq ($(and $(filter x86_64% amd64%,$(MACHINE)),$(filter-out true,$(ISOLATE))),)
  PROJECT_FLAGS += -DGALSIM_BASELINE_ONLY
else
  ISAS += avx2 avx512
endif
ISA_FLAGS_avx2 := -mavx2 -mfma -mbmi -mbmi2 -mpopcnt
ISA_FLAGS_avx512 := $(ISA_FLAGS_avx2) -mavx512f -mavx512dq -mavx512vl -mavx512bw

# The kernels interleave several long dependency chains, which g++ does only when asked.
KERNEL_FLAGS := -ffp-contract=fast -fno-lto
IS_CLANG := $(findstring clang,$(shell $(CXX) --version))
ifeq ($(IS_CLANG),)
  KERNEL_FLAGS += -fno-tree-ter -fno-tree-slp-vectorize
  KERNEL_FLAGS += -fno-gnu-unique # objcopy cannot hide such symbols
endif

# $(call objects,SOURCES): the object files of those sources.
objects = $(patsubst %.cpp,$(BUILD)/%.o,$(filter-out %_kernel.cpp,$1)) \
          $(foreach isa,$(ISAS),$(patsubst %.cpp,$(KERNEL_BUILD)/%.$(isa).o,$(filter %_kernel.cpp,$1)))

# Named one by one, because the hand-in holds these, their headers and nothing else.
HANDIN_SOURCES := galsim.cpp src/uppsala/arguments.cpp src/simd/isa.cpp src/data/particles.cpp \
  src/integrators/motion.cpp src/forces/dynamic_range.cpp src/console/numbers.cpp \
  $(addprefix src/formats/,files.cpp courses/gal_file.cpp) \
  $(addprefix src/view/,camera.cpp stars.cpp viewer.cpp window.cpp) \
  $(addprefix src/tree/,box.cpp tree.cpp) \
  $(addprefix src/parallel/,barrier.cpp buffer.cpp sort.cpp thread_pool.cpp)
# The full project's galsim also draws the tree, shows its progress, and heeds a container's limits.
GALSIM_SOURCES := $(HANDIN_SOURCES) \
  $(wildcard src/view/image.cpp src/view/tree_overlay.cpp src/console/progress.cpp src/parallel/cores.cpp)
# These are compiled for Uppsala's problem alone, into a folder of their own. See src/simd/isa.h.
UPPSALA_FORCES := $(addprefix uppsala/src/forces/,group_kernel.cpp p2p_kernel.cpp series_kernel.cpp \
  direct/direct_sum.cpp direct/pair_kernel.cpp barnes_hut/barnes_hut.cpp barnes_hut/walk_kernel.cpp)
$(BUILD)/uppsala/%.o: PROJECT_FLAGS += -DGALSIM_UPPSALA_ONLY
GALSIM_OBJECTS := $(call objects,$(UPPSALA_FORCES) $(GALSIM_SOURCES))

$(BIN)galsim: $(GALSIM_OBJECTS)
	$(CXX) $(CXXFLAGS) -pthread $(LDFLAGS) $^ -o $@ $(LDLIBS)

INPUT = $<
# Compilers differ in whether they fuse a * b + c, which changes the bits. So only kernels do.
COMPILE = $(CXX) $(PROJECT_FLAGS) $(CPPFLAGS) $(CXXFLAGS) $(LAST_FLAGS) -ffp-contract=off \
  -MMD -MP -c $(INPUT) -o $@

define OBJECT_RULE
$1/%.o: %.cpp
	@mkdir -p $$(@D)
	$$(COMPILE)
endef
define KERNEL_RULE
$1/%.$2.o: %.cpp
	@mkdir -p $$(@D)
	$$(COMPILE) $$(KERNEL_FLAGS) $(ISA_FLAGS_$2) -DGALSIM_KERNEL_ISA=$2
	$$(ISOLATE) $$@
endef
$(foreach folder,$(BUILD) $(BUILD)/uppsala,$(eval $(call OBJECT_RULE,$(folder))) \
  $(foreach isa,$(ISAS),$(eval $(call KERNEL_RULE,$(folder),$(isa)))))

.PHONY: clean
clean:
	rm -rf build galsim $(CLEAN)

.DELETE_ON_ERROR:
-include $(sort $(wildcard mk/*.mk))
-include $(shell find $(BUILD) -name '*.d' 2>/dev/null)
