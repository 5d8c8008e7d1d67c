# What the other makefiles share. They are read in alphabetical order.

CORES := $(shell getconf _NPROCESSORS_ONLN)
# For a make within make: all cores, unless the caller chose.
JOBS = $(if $(findstring -j,$(MAKEFLAGS)),,-j$(CORES))
MAKEFLAGS += --no-print-directory

# The courses' data and the yardstick, which are no part of this project.
SHARED ?= ../shared
