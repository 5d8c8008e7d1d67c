# The model galaxy. GALAXY_FLAGS takes the options of the two scripts, such as -n 1e5.

.PHONY: bench-galaxy check-galaxy
bench-galaxy: python-packages
	@$(MAKE) --silent $(JOBS) python
	$(IN_PLACE) bench/galaxy.py $(GALAXY_FLAGS)

check-galaxy: python-packages
	@$(MAKE) --silent $(JOBS) python
	$(IN_PLACE) bench/galaxy_equilibrium.py $(GALAXY_FLAGS)
