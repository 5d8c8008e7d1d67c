#include <algorithm>

#include "courses/course_fixture.h"

namespace galsim::test {
namespace {

class Gatech : public testing::Test, public Course {
 protected:
  Gatech() : Course("gatech") {}
};

double one_in_the_sixth_digit(double value) {
  return value == 0 ? 0 : 1.001 * std::pow(10, std::floor(std::log10(std::abs(value))) - 5);
}

std::string without_times(std::string json) {
  for (const std::string key : {"\"time_setup\": ", "\"time_queries\": "}) {
    const std::size_t value = json.find(key) + key.size();
    json.erase(value, json.find_first_of(",}", value) - value);
  }
  return json;
}

TEST_F(Gatech, SlowNbodyMatchesTheCourse) {
  SKIP_WITHOUT_SHARED();
  const std::pair<std::string, std::string> cases[] = {
      {"naive-spiral-n10", "spiral.us -n 10 -s 0.01 -r 1"},
      {"naive-spiral-n50000", "spiral.us -n 50000 -s 0.01 -r 500"},
      {"naive-planets-defaults", "planets.us"},
      {"naive-planets-n7-r3", "planets.us -n 7 -s 1 -r 3"},
      {"naive-galaxy1-n10", "galaxy1.us -n 10 -s 0.000001 -r 5"},
      {"bh-spiral-n10-t0.5", "spiral.us -b -n 10 -s 0.01 -r 1 -t 0.5"},
      {"bh-spiral-n50000-t0.1", "spiral.us -b -n 50000 -s 0.01 -r 500"},
      {"bh-galaxy1-n10-t0.1", "galaxy1.us -b -t 0.1 -n 10 -s 0.000001 -r 5"},
      {"bh-galaxy1-n10-t0.5", "galaxy1.us -b -t 0.5 -n 10 -s 0.000001 -r 5"}};
  for (const auto& [name, flags] : cases) {
    // The pulls on the spiral's central star cancel by symmetry, so what is printed of its motion
    // is rounding, which the handout too changes when it is compiled another way.
    const double rounding = name.find("spiral") != std::string::npos ? 1e-15 : 0;
    const auto tolerance = [=](double value) {
      return std::max(one_in_the_sixth_digit(value), rounding);
    };
    for (const std::string& isa : every_isa()) {
      SCOPED_TRACE(isa + name);
      expect_same_numbers(check(join({isa, "nbody -f \"$DATA\"/us/", flags})),
                          expected(name + ".csv"), tolerance);
    }
  }
}

TEST_F(Gatech, BenchmarkMatchesTheCourse) {
  SKIP_WITHOUT_SHARED();
  const std::pair<std::string, std::string> cases[] = {{"exact-n1000-q20", "-v -u 1 -t 0"},
                                                       {"bh-n1000-q20-t0.1", "-v -u 1 -t 0.1"},
                                                       {"bh-n1000-q20-t0.5", "-v -u 1 -t 0.5"},
                                                       {"summary-n1000-q20", ""}};
  for (const auto& [name, flags] : cases) {
    std::string wanted = without_times(expected("benchmark-" + name + ".json"));
    // The handout sums directly whatever its theta, which ours does at 0.
    if (name[0] == 'e') wanted.replace(wanted.find("0.1"), 3, "0");
    for (const std::string& isa : every_isa()) {
      SCOPED_TRACE(isa + name);
      EXPECT_EQ(check(join({isa, "benchmark -n 1000 -q 20 -o marks.json ", flags})), "");
      expect_same_numbers(without_times(box.read("marks.json")), wanted, one_in_the_sixth_digit);
    }
  }
}

TEST_F(Gatech, MortonsortAndTheConvertersMatchByteForByte) {
  SKIP_WITHOUT_SHARED();
  EXPECT_EQ(check("mortonsort"), expected("mortonsort-defaults.txt"));
  check(
      "mortonsort -n 1000 -s 7 -r 1 -o keys && cmp keys "
      "\"$DATA\"/expected/mortonsort-n1000-s7-r1.txt");
  for (const std::string name : {"spiral", "planets", "3body", "uniform100"}) {
    check(join(
        {"cd \"$DATA\"; nbody_convert princeton-image/", name, ".txt | cmp - us/", name, ".us"}));
  }
  for (const std::string name : {"galaxy1", "galaxy4", "cluster2582"}) {
    check(join(
        {"cd \"$DATA\"; barneshut_convert princeton-rgb/", name, ".txt | cmp - us/", name, ".us"}));
  }
}

TEST_F(Gatech, SlowEveryPrincetonFileGivesTheSameByTreeAndDirectly) {
  SKIP_WITHOUT_SHARED();
  for (const std::string name : {"antimatter", "atom", "binary", "chaosblossom", "galaxy",
                                 "its-a-trap", "kevin", "soap-opera"}) {
    SCOPED_TRACE(name);
    check("nbody_convert \"$DATA\"/princeton-image/" + name + ".txt > initial.us");
    // Where pulls cancel by symmetry, only rounding is left.
    expect_same_numbers(check("nbody -n 2 -r 2 -b -t 0"), check("nbody -n 2 -r 2"),
                        [](double value) { return one_in_the_sixth_digit(value) + 1e-15; });
  }
}

TEST_F(Gatech, ConverterPrintsNumbersAsPython2Does) {
  box.write("in",
            "3 1\n0 -0.0 0 0 5.972e35 a\n0 0 0 0 -5.972e34 b\n149597871000 1495.97871 0 0 7.465e36 "
            "c\nThe end.");
  EXPECT_EQ(check("nbody_convert in"),
            "3\n0.0\n0.0 -0.0 0.0 0.0 1e+11\n0.0 0.0 0.0 0.0 -10000000000.0\n1.0 1e-08 0.0 0.0 "
            "1.25e+12\n");
}

TEST_F(Gatech, ThreadsChangeNoDigit) {
  for (const std::string command :
       {"mortonsort -n 20000", "benchmark -n 20000 -q 300 -v | grep -v time_"}) {
    const std::string one = check("OMP_NUM_THREADS=1 " + command);
    EXPECT_GT(std::count(one.begin(), one.end(), '\n'), 600);
    EXPECT_TRUE(one == check("OMP_NUM_THREADS=3 " + command));
  }
}

TEST_F(Gatech, MasslessAndCoincidentBodiesFeelThePull) {
  box.write("initial.us", "3 5\n0 0 0 0 1e9\n1 0 0 0 0\n1 0 0 0 0\n");
  for (const std::string flag : {"", " -b"}) {
    EXPECT_THAT(check("nbody -n 1 -r 1 -s 1" + flag),
                testing::EndsWith("1,0,6,0,0,0,0,1e+09\n1,1,6,0.111492,0,-0.888508,0,0\n1,2,6,0."
                                  "111492,0,-0.888508,0,0\n"));
  }
}

TEST_F(Gatech, WrongCallsAndBadFilesGetAMessage) {
  expect_refusal(run("nbody"), 1, "Opening initial.us failed.");
  box.write("initial.us", "2\n0.0\n1.0 1.0 0.0 0.0 1.0\n2.0 2.0 0.0");
  expect_refusal(run("nbody"), 1, "'initial.us', line 4: the file ends where vy should be");
  expect_refusal(run("nbody -r 0"), 1, "-r must be 1 or more");
  expect_refusal(run("benchmark -n -5"), 1, "-n must be 0 or more");
  expect_refusal(run("barneshut_convert initial.us"), 1, "'initial.us', line 4");
  box.write("fast.us", "1 0 0 0 1e308 0 1");
  expect_refusal(run("nbody -f fast.us -s 10"), 1, "in step 1, particle 0 has x = infinity");
  for (const std::string name : {"nbody", "mortonsort", "benchmark"}) {
    for (const auto& [flag, status] : {std::pair{" -h", 0}, {" --help", 0}, {" -z", 1}}) {
      const Outcome outcome = run(name + flag);
      EXPECT_EQ(outcome.status, status);
      EXPECT_THAT(outcome.err, testing::HasSubstr("usage: " + name));
    }
  }
  EXPECT_THAT(check("benchmark -n 0 -q 1 -v"), testing::EndsWith("\"fx\": [0],\n\"fy\": [0]}\n"));
}

}  // namespace
}  // namespace galsim::test
