# The library: everything below the programs.

LIBRARY_SOURCES := $(wildcard $(addsuffix /*.cpp,$(addprefix src/, \
  parallel simd tree forces forces/* simulation formats view console)))
LIBRARY := $(BUILD)/libgalsim.a

$(LIBRARY): $(call objects,$(LIBRARY_SOURCES))
	rm -f $@
	$(AR) qcs $@ $^

LINK = $(CXX) $(CXXFLAGS) -pthread $(LDFLAGS) $^ -o $@ $(LDLIBS) $(LIBRARY_LIBS)
