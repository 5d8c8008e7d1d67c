# Benchmarks of one force evaluation.

$(BUILD)/bench/accuracy.o: PROJECT_FLAGS += -Itests
$(BUILD)/accuracy: $(call objects,bench/accuracy.cpp \
    $(addprefix tests/support/,systems.cpp fields.cpp reference.cpp)) $(LIBRARY)
	$(LINK)

.PHONY: bench-forces bench-accuracy
# PEERS adds others: PEERS="--peer NAME 'COMMAND {file} {threads}'".
bench-forces:
	@tools/install_packages.sh tools/packages/test.txt tools/packages/bench.txt
	@$(MAKE) --silent $(JOBS) gal $(YARDSTICK)
	python3 bench/forces.py gal $(PEERS) \
	  $(if $(YARDSTICK),--peer yardstick '$(abspath $(YARDSTICK)) forces {file} 1 {threads}')

bench-accuracy: $(BUILD)/accuracy
	$<

.PHONY: bench-cluster
bench-cluster:
	@tools/install_packages.sh tools/packages/test.txt tools/packages/bench.txt
	@$(MAKE) --silent $(JOBS) gal
	python3 bench/cluster.py gal

.PHONY: bench-errors
# PEERS="--peer NAME SETTING 'COMMAND {file} {check}'" measures a peer too; its old rows stay if not.
bench-errors:
	@tools/install_packages.sh $(addprefix tools/packages/,test.txt bench.txt report.txt)
	@$(MAKE) --silent $(JOBS) gal $(YARDSTICK)
	python3 bench/errors.py ./gal $(PEERS) \
	  $(if $(YARDSTICK),--yardstick '$(abspath $(YARDSTICK)) forces {file} 1 1')
