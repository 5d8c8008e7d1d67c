# The archives for the Uppsala course, and the checks that a student is asked to make.

CLEAN += A4.tar.gz A5.tar.gz

# A4 is the serial assignment, so it gets the time on one thread.
A4.tar.gz: report/data/best_timing_one_thread.txt
A5.tar.gz: best_timing.txt
A4.tar.gz A5.tar.gz: $(GALSIM_OBJECTS) Makefile report/report.pdf tools/pack_handin.sh
	@tools/pack_handin.sh $(@:.tar.gz=) report/report.pdf $(filter %.txt,$^) \
	  $(HANDIN_SOURCES) $(UPPSALA_FORCES:uppsala/%=%)
	@echo "wrote $@"

# COURSE_DATA is a folder with the course's input_data/ and ref_output_data/.
.PHONY: check-A4 check-A5 check-clang memcheck test-aarch64
check-A4 check-A5: check-%: %.tar.gz
	@$(BUILD_WITH) tools/check_handin.sh $< '$(COURSE_DATA)'

# The other way in which an archive may be built: with clang++, and without X11.
check-clang:
	@tools/install_packages.sh tools/packages/clang.txt
	@$(MAKE) check-A5 BUILD_WITH='CXX=clang++ X11=no'

# Valgrind runs one thread at a time; fair turns keep a spinning thread from holding up the rest.
memcheck:
	@tools/install_packages.sh tools/packages/memcheck.txt
	@$(MAKE) --silent $(JOBS) galsim compare_gal_files
	@tools/check_galsim.sh valgrind --quiet --fair-sched=yes --error-exitcode=1 --leak-check=full \
	  --show-leak-kinds=all --errors-for-leak-kinds=all '$(CURDIR)/galsim'
	@echo "memcheck: no errors and no leaks"

test-aarch64:
	@tools/install_packages.sh tools/packages/aarch64.txt
	@$(MAKE) --silent $(JOBS) compare_gal_files
	@$(MAKE) --silent $(JOBS) build/aarch64/galsim BUILD=build/aarch64 BIN=build/aarch64/ \
	  CXX=aarch64-linux-gnu-g++
	@tools/check_galsim.sh qemu-aarch64 -L /usr/aarch64-linux-gnu '$(CURDIR)/build/aarch64/galsim'
