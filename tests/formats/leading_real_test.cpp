// What the readers rely on in the parser of numbers.
#include "text/leading_real.h"

#include <gtest/gtest.h>

#include <cmath>
#include <cstring>
#include <random>

#include "text/exact_text.h"

namespace galsim::test {
namespace {

void expect_read(const std::string& text, double value, std::size_t length) {
  const LeadingReal found = leading_real(text);
  EXPECT_EQ(exact_text(found.value), exact_text(value)) << text;
  EXPECT_EQ(found.length, length) << text;
}

TEST(LeadingReal, StopsWhereTheNumberDoes) {
  for (const char* text : {"", "-", ".", "-.e1", "e5", "+1", " 1", "--1", "in"}) {
    expect_read(text, 0, 0);
  }
  expect_read("-0", -0.0, 2);
  expect_read("1,5", 1, 1);
  expect_read("0x10", 0, 1);
  expect_read("5.e+", 5, 2);
  expect_read("5e+-1", 5, 1);
  expect_read("-.25E+2kg", -25, 7);
  expect_read("-Infinity", -HUGE_VAL, 9);
  expect_read("INFINIT", HUGE_VAL, 3);
  expect_read("NaN(a_1)", std::nan(""), 8);
  expect_read("nan(a", std::nan(""), 3);
}

TEST(LeadingReal, RoundsCorrectlyAtAnyLengthAndSize) {
  const std::string zeros(900, '0');
  for (const auto& [text, value] :
       std::vector<std::pair<std::string, double>>{{"9007199254740993", 0x1p53},
                                                   {"9007199254740993." + zeros + "1", 0x1p53 + 2},
                                                   {"2.48e-324", 0x1p-1074},
                                                   {"-2.47e-324", -0.0},
                                                   {"1.8e308", HUGE_VAL},
                                                   {"1" + zeros + "e-5", HUGE_VAL},
                                                   {"0." + zeros + "1e5", 0},
                                                   {"0." + zeros + "1e901", 1},
                                                   {"1e-99999999999999999999999", 0},
                                                   {"-1e99999999999999999999999", -HUGE_VAL}}) {
    expect_read(text, value, text.size());
  }
}

TEST(LeadingReal, ReadsBackAnyDouble) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 20000; ++round) {
    const std::uint64_t bits = random();
    double value = 0;
    std::memcpy(&value, &bits, sizeof value);
    if (std::isfinite(value)) expect_read(exact_text(value), value, exact_text(value).size());
  }
}

}  // namespace
}  // namespace galsim::test
