# The library: everything below the programs.

LIBRARY_SOURCES := $(wildcard $(addsuffix /*.cpp,$(addprefix src/, \
  text parallel simd data tree forces forces/* formats formats/* models integrators integrators/* domain \
  analysis runs view console)))
LIBRARY := $(BUILD)/libgalsim.a

$(LIBRARY): $(call objects,$(LIBRARY_SOURCES))
	rm -f $@
	$(AR) qcs $@ $^

LINK = $(CXX) $(CXXFLAGS) -pthread $(LDFLAGS) $^ -o $@ $(LDLIBS) $(LIBRARY_LIBS)
