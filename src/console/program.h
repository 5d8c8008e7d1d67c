// What every program does with an error.
#pragma once

#include <csignal>
#include <cstdio>
#include <exception>
#include <new>

#include "console/numbers.h"

namespace galsim {

// Returns body()'s exit status. An exception becomes one line on standard error, and the status
// `usage_status` for a wrong call or 1 for a failure.
template <class Body>
int run_program(const char* name, const Body& body, int usage_status = 2) {
  std::signal(SIGXFSZ, SIG_IGN);  // a write past a size limit then fails like any other
  try {
    return body();
  } catch (const UsageError& error) {
    std::fprintf(stderr, "%s: %s\n", name, error.what());
    return usage_status;
  } catch (const std::bad_alloc&) {
    std::fprintf(stderr, "%s: out of memory\n", name);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s: %s\n", name, error.what());
  }
  return 1;
}

}  // namespace galsim
