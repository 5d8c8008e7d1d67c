// What the courses' programs have in common.
#pragma once

#include <cstddef>
#include <string>

#include "parallel/thread_pool.h"

namespace galsim {

// What OMP_NUM_THREADS asks for, if it is set.
std::size_t omp_threads(std::size_t otherwise = available_cores());

// The courses read numbers with atoi and atof, and their scripts rely on it: 100.5 is 100. These
// read the same values, but warn of text that was hardly meant so, and refuse what is out of range.
int like_atoi(const std::string& name, const std::string& text);
double like_atof(const std::string& name, const std::string& text);
// like_atoi(), for a number that may not be below `least`.
std::size_t count_like_atoi(const std::string& name, const std::string& text, int least = 0);

// Throws if anything printed so far could not be written. Returns 0, the status of success.
int flush_output();

}  // namespace galsim
