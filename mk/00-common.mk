# What the other makefiles share. They are read in alphabetical order.

CORES := $(shell getconf _NPROCESSORS_ONLN)
# For a make within make: all cores, unless the caller chose.
JOBS = $(if $(findstring -j,$(MAKEFLAGS)),,-j$(CORES))
MAKEFLAGS += --no-print-directory

# The courses' data, which some tests read. It is no part of this project.
SHARED ?= ../shared

# g++ takes all but one of the sources for headers, and would warn of their private types.
JOINED_FLAGS := $(if $(IS_CLANG),,-Wno-subobject-linkage)
# $(call joined,OBJECT,SOURCES) is OBJECT, and has it compiled from all the sources as one unit. They
# then share the reading of headers and the copies of templates, which is over half of the work.
# Their private names must differ. A rule for OBJECT's folder supplies the recipe.
joined = $(eval $1: $2)$(eval $1: private INPUT = $(JOINED_FLAGS) \
  $(addprefix -include ,$(wordlist 2,999,$2)) $(firstword $2))$1
