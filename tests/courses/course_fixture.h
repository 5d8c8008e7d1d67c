// Running a course's programs, and comparing what they print.
#pragma once

#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "simd/isa.h"
#include "support/sandbox.h"

namespace galsim::test {

inline std::string join(std::initializer_list<std::string> parts) {
  std::string whole;
  for (const std::string& part : parts) whole += part;
  return whole;
}

// A sandbox whose commands find the course's programs on their PATH, and its data in $DATA.
class Course {
 public:
  explicit Course(const std::string& name)
      : data_(shared_file("courses/" + name + "/")),
        setup_("PATH='" + program("build/courses/" + name) + "':$PATH; DATA='" + data_ + "'; ") {}

  Outcome run(const std::string& command) const { return box.run(setup_ + command); }
  std::string check(const std::string& command) const { return box.check(setup_ + command); }
  std::string data(const std::string& path) const { return data_ + path; }
  std::string expected(const std::string& name) const {
    return read_bytes(data("expected/" + name));
  }

  Sandbox box;

 private:
  std::string data_, setup_;
};

// What goes before a command, for each instruction set, each with another number of threads.
inline std::vector<std::string> every_isa() {
  std::vector<std::string> settings;
  for (const Isa isa : supported_isas()) {
    settings.push_back("OMP_NUM_THREADS=" + std::to_string(settings.size() + 1) +
                       " GALSIM_ISA=" + isa_name(isa) + " ");
  }
  return settings;
}

// Expects each number to be within tolerance(expected number), and the text between them equal.
inline void expect_same_numbers(const std::string& found, const std::string& expected,
                                const std::function<double(double)>& tolerance) {
  const auto is_number = [](char c) { return c == '-' || (c >= '0' && c <= '9'); };
  const char *a = found.c_str(), *b = expected.c_str();
  while (*a != '\0' || *b != '\0') {
    if (!is_number(*a) || !is_number(*b)) {
      ASSERT_EQ(*a++, *b++) << "at byte " << b - expected.c_str();
      continue;
    }
    char *a_end = nullptr, *b_end = nullptr;
    const double x = std::strtod(a, &a_end), y = std::strtod(b, &b_end);
    ASSERT_TRUE(a_end != a && std::abs(x - y) <= tolerance(y))
        << x << " and not " << y << ", at byte " << b - expected.c_str();
    a = a_end;
    b = b_end;
  }
}

}  // namespace galsim::test
