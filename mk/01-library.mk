# The library: everything below the programs.

LIBRARY_SOURCES := $(wildcard $(addsuffix /*.cpp,$(addprefix src/, \
  text parallel simd data tree forces forces/* formats formats/* models integrators integrators/* domain \
  analysis events runs view console)))
LIBRARY := $(BUILD)/libgalsim.a

$(LIBRARY): $(call objects,$(LIBRARY_SOURCES))
	rm -f $@
	$(AR) qcs $@ $^

# These spend their time in the engine or in other libraries, so they are not worth optimising hard.
# That nearly halves the time to compile them.
LIGHT_SOURCES := $(filter-out $(addprefix src/formats/,encoding.cpp text.cpp binary.cpp npy.cpp \
    courses/% tables/csv.cpp tables/csv_table.cpp tables/csv_writer.cpp snapshots/filters.cpp \
    snapshots/gadget_rows.cpp snapshots/gadget_binary% snapshots/tipsy.cpp files.cpp), \
  $(wildcard src/formats/*.cpp src/formats/*/*.cpp src/workbench/*.cpp src/runs/*.cpp \
    src/domain/shared_*.cpp src/text/json.cpp))
LIGHT_FLAGS = $(if $(filter -O2 -O3,$(CXXFLAGS)),-Og)
$(call objects,$(LIGHT_SOURCES)): LAST_FLAGS = $(LIGHT_FLAGS)

LINK = $(CXX) $(CXXFLAGS) -pthread $(LDFLAGS) $^ -o $@ $(LDLIBS) $(LIBRARY_LIBS)
