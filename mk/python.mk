# The Python package. setup.py calls python-binaries; see docs/python.md.

# The extension is a shared library, made of the same objects as the programs. The stamp renews any
# that were compiled without these flags.
$(LIBRARY_OBJECTS): PROJECT_FLAGS += -fPIC -fno-semantic-interposition
$(LIBRARY_OBJECTS): $(BUILD)/pic.stamp
$(BUILD)/pic.stamp:
	@mkdir -p $(@D)
	@touch $@

# What the tests and linters take from PyPI.
VENV := build/venv
$(VENV)/installed: tools/packages/python.pip
	@tools/install_packages.sh tools/packages/python.txt
	python3 -m venv --clear $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --no-compile -r $<
	@touch $@

# The interpreter to build for, which has nanobind.
PYTHON ?= $(VENV)/bin/python
PYTHON_READY := $(if $(filter $(VENV)/%,$(PYTHON)),$(VENV)/installed)
PYTHON_BUILD := build/python
EXTENSION := $(PYTHON_BUILD)/_core.so

# pip keeps nanobind in a new folder for each build. Copied here, it suits a compiler cache.
NANOBIND := $(PYTHON_BUILD)/nanobind
$(NANOBIND)/copied: $(PYTHON_READY)
	@rm -rf $(@D) && mkdir -p $(@D)
	@from=$$('$(PYTHON)' -c 'import nanobind; print(nanobind.__path__[0])') && \
	  cp -R "$$from/include" "$$from/src" "$$from/ext/robin_map/include" $(@D)
	@ln -s "$$('$(PYTHON)' -c 'import sysconfig; print(sysconfig.get_path("include"))')" $(@D)/python
	@touch $@

BINDING_INCLUDES := -isystem $(NANOBIND)/include -isystem $(NANOBIND)/python
BINDING_FLAGS := $(BINDING_INCLUDES) -fPIC -fvisibility=hidden -DNDEBUG -O1
BINDING_OBJECT := $(call joined,$(PYTHON_BUILD)/binding.o,$(wildcard python/src/*.cpp))
LINT_FLAGS += $(BINDING_INCLUDES)

$(BINDING_OBJECT): $(NANOBIND)/copied
	$(COMPILE) $(BINDING_FLAGS)
-include $(BINDING_OBJECT:.o=.d)

$(PYTHON_BUILD)/nanobind.o: $(NANOBIND)/copied
	$(CXX) -std=c++17 $(CPPFLAGS) $(CXXFLAGS) $(BINDING_FLAGS) -fno-strict-aliasing \
	  -c $(NANOBIND)/src/nb_combined.cpp -o $@

# Only the entry point is exported, so that nothing clashes with another extension's symbols.
ifeq ($(findstring apple,$(MACHINE)),)
  EXTENSION_FLAGS := -shared -s -Wl,--version-script=python/src/exports.map
else
  EXTENSION_FLAGS := -bundle -undefined dynamic_lookup -Wl,-exported_symbol,_PyInit__core
endif
$(EXTENSION): $(LIBRARY_OBJECTS) $(BINDING_OBJECT) $(PYTHON_BUILD)/nanobind.o
	$(LINK) $(EXTENSION_FLAGS)

.PHONY: python python-binaries python-headers test-python run-python-tests check-python bench-python
python-binaries: $(EXTENSION) $(BIN)gal

# Before a wheel's long build, so that a missing library is named at once.
python-headers:
	@COMPILE='$(CXX) $(CPPFLAGS) $(HDF5_FLAGS) $(PLUMBING_FLAGS)' PYTHON='$(PYTHON)' tools/require_headers.sh

# The package in place, for PYTHONPATH=python.
python: python/galsim_nbody/_core.so
CLEAN += python/galsim_nbody/_core*.so python/*.egg-info
python/galsim_nbody/_core.so: $(EXTENSION)
	rm -f $@ && cp $< $@

IN_PLACE = PYTHONPATH=$(CURDIR)/python PYTHONPYCACHEPREFIX=$(CURDIR)/build/pycache $(VENV)/bin/python

# PYTEST_FLAGS takes pytest's options, such as -k units.
run-python-tests: python $(BIN)gal
	GALSIM_TEST_BIN=$(CURDIR)/$(BIN) GALSIM_TEST_SHARED=$(abspath $(SHARED)) \
	  $(IN_PLACE) -m pytest $(PYTEST_FLAGS)

test-python:
	@tools/install_packages.sh tools/packages/python.txt
	@$(MAKE) --silent $(JOBS) run-python-tests

# `make test` runs them while the other tests compile, unless ONLY picks some of those. The
# sanitizers' targets do not.
test: export WITH_PYTEST = $(if $(filter-out *,$(ONLY)),,yes)
ifeq ($(WITH_PYTEST)$(filter test,$(MAKECMDGOALS)),yes)
  test-programs: run-python-tests
endif
test: python-packages
.PHONY: python-packages
python-packages:
	@tools/install_packages.sh tools/packages/python.txt

run-linters: $(NANOBIND)/copied

check-python: python-packages $(VENV)/installed
	+@tools/check_python_install.sh $(VENV)/bin/python

# BENCH_FLAGS takes the options of bench/python_package.py.
bench-python: python-packages
	@$(MAKE) --silent $(JOBS) python gal
	$(IN_PLACE) bench/python_package.py ./gal $(BENCH_FLAGS)
