#include "courses/course.h"

#include <cerrno>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <limits>

#include "console/numbers.h"
#include "galsim_error.h"

namespace galsim {
namespace {

void warn_of_reading(const std::string& name, const std::string& text, double value) {
  std::fprintf(stderr, "warning: %s is '%s', which is read as %.10g\n", name.c_str(),
               printable(text).c_str(), value);
}

}  // namespace

std::size_t omp_threads(std::size_t otherwise) {
  const char* setting = std::getenv("OMP_NUM_THREADS");
  if (setting == nullptr || *setting == '\0') return otherwise;
  // It may be a list, of which the first is for the outermost loop.
  const long threads = std::strtol(setting, nullptr, 10);
  if (threads > 0) return static_cast<std::size_t>(threads);
  warn_of_reading("OMP_NUM_THREADS", setting, static_cast<double>(otherwise));
  return otherwise;
}

int like_atoi(const std::string& name, const std::string& text) {
  char* end = nullptr;
  const long long value = std::strtoll(text.c_str(), &end, 10);
  if (value > std::numeric_limits<int>::max() || value < std::numeric_limits<int>::min()) {
    throw UsageError(name + " is out of range: " + text);
  }
  const char* after_fraction = *end == '.' ? end + 1 + std::strspn(end + 1, "0123456789") : end;
  if (text.empty() || *after_fraction != '\0')
    warn_of_reading(name, text, static_cast<double>(value));
  return static_cast<int>(value);
}

double like_atof(const std::string& name, const std::string& text) {
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  if (!std::isfinite(value))
    throw UsageError(name + " must be a finite number, not '" + text + "'");
  if (text.empty() || *end != '\0') warn_of_reading(name, text, value);
  return value;
}

std::size_t count_like_atoi(const std::string& name, const std::string& text, int least) {
  if (std::strtoll(text.c_str(), nullptr, 10) < least) {
    throw UsageError(name + " must be " + std::to_string(least) + " or more, not '" + text + "'");
  }
  return static_cast<std::size_t>(like_atoi(name, text));
}

int flush_output() {
  if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0) return 0;
  throw Error(std::string("cannot write the standard output: ") + std::strerror(errno));
}

}  // namespace galsim
