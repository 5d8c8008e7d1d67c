#include <algorithm>
#include <cstdio>
#include <sstream>

#include "courses/course_fixture.h"

namespace galsim::test {
namespace {

class SudParis : public testing::Test, public Course {
 protected:
  SudParis() : Course("sudparis") {}

  void expect_the_handouts_output(const std::string& count, const std::string& time) const {
    for (const std::string method : {"brute_force", "barnes_hut"}) {
      const std::string name = join({method, "-", count, "-", time}),
                        summary = expected(name + ".stdout");
      for (const std::string& isa : every_isa()) {
        SCOPED_TRACE(isa + name);
        EXPECT_THAT(check(join({isa, "nbody_", method, " ", count, " --dump ", time})),
                    testing::MatchesRegex(summary.substr(0, summary.find("took")) +
                                          "took [0-9.]+ s to complete\n"));
        expect_same_numbers(box.read("particles.log"), expected(name + ".particles.log"),
                            [](double) { return 1.001e-6; });
      }
    }
  }
};

TEST_F(SudParis, ShortRunsMatchTheHandout) {
  SKIP_WITHOUT_SHARED();
  expect_the_handouts_output("10", "1");
  for (const char* time : {"0.01", "1", "2"}) expect_the_handouts_output("100", time);
}

TEST_F(SudParis, SlowRunsMatchTheHandout) {
  SKIP_WITHOUT_SHARED();
  expect_the_handouts_output("100", "20");
  for (const char* time : {"0.1", "2"}) expect_the_handouts_output("1000", time);
}

TEST_F(SudParis, OnlyTheTreeLosesParticlesAndOnlyBeyondItsSquare) {
  EXPECT_THAT(check("nbody_brute_force 5 400"), testing::HasSubstr("nparticles: 5\n"));
  EXPECT_THAT(check("nbody_barnes_hut 3 400 --dump"), testing::HasSubstr("nparticles: 0\n"));
  EXPECT_EQ(box.read("particles.log"), "");

  const std::string summary = check("nbody_barnes_hut 100 300 --dump");
  std::istringstream dump(box.read("particles.log"));
  int left = 0;
  for (std::string line; std::getline(dump, line); ++left) {
    const double x = std::stod(line.substr(line.find('(') + 1)),
                 y = std::stod(line.substr(line.find(',') + 1));
    EXPECT_LE(std::max(std::abs(x), std::abs(y)), 1 / 0.03);
  }
  EXPECT_TRUE(left > 0 && left < 100) << left;
  EXPECT_THAT(summary, testing::HasSubstr("nparticles: " + std::to_string(left) + "\n"));
}

TEST_F(SudParis, ArgumentsAreReadAsTheHandoutReadsThem) {
  EXPECT_THAT(check("nbody_barnes_hut"), testing::HasSubstr("nparticles: 10\nT_FINAL: 1.000000\n"));
  EXPECT_THAT(check("nbody_barnes_hut 7 3 surplus"),
              testing::HasSubstr("nparticles: 7\nT_FINAL: 1.000000\n"));
  EXPECT_THAT(check("nbody_brute_force 0 16777217"),
              testing::HasSubstr("T_FINAL: 16777216.000000\n"));
  EXPECT_FALSE(box.has("particles.log"));
  expect_refusal(run("nbody_brute_force -4"), 2, "N must be 0 or more");
  expect_refusal(run("nbody_brute_force 4 1e99"), 2, "T is out of range");
  expect_refusal(run("nbody_brute_force --dmup"), 2, "not '--dmup'");
  expect_refusal(run("DISPLAY= nbody_barnes_hut --display"), 0, "running without a window");
}

TEST_F(SudParis, ALoneParticleMovesInAStraightLine) {
  for (const std::string name : {"nbody_brute_force", "nbody_barnes_hut"}) {
    check(name + " --dump 1 2");
    EXPECT_EQ(box.read("particles.log"),
              "particle={pos=(-1.000000,-2.000000), vel=(0.000000,-1.000000)}\n");
  }
}

}  // namespace
}  // namespace galsim::test
