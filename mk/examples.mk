# The examples.

EXAMPLES := $(patsubst examples/%.cpp,$(BIN)build/examples/%,$(wildcard examples/*.cpp))

$(EXAMPLES): $(BIN)build/examples/%: $(BUILD)/examples/%.o $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK)

.PHONY: examples
examples: $(EXAMPLES)
test-programs: $(EXAMPLES)
