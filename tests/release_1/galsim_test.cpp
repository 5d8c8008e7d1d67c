// The command lines and exit statuses of release 1's galsim and compare_gal_files.
#include <cmath>
#include <cstring>

#include "galsim_version.h"
#include "support/user.h"

namespace galsim::test {
namespace {

using Stars = std::vector<double>;  // x, y, mass, vx, vy and perhaps the brightness of each

// The course's own rule, as a plain sum.
Stars after_steps(Stars stars, std::size_t columns, int steps, double dt) {
  const double G = 100 * static_cast<double>(columns) / static_cast<double>(stars.size());
  double *const begin = stars.data(), *const end = begin + stars.size();
  for (int step = 0; step < steps; ++step) {
    for (double* a = begin; a != end; a += columns) {
      for (const double* b = begin; b != end; b += columns) {
        const double dx = b[0] - a[0], dy = b[1] - a[1];
        const double kick = dt * G * b[2] / std::pow(std::hypot(dx, dy) + 1e-3, 3);
        a[3] += kick * dx;
        a[4] += kick * dy;
      }
    }
    for (double* a = begin; a != end; a += columns) {
      a[0] += dt * a[3];
      a[1] += dt * a[4];
    }
  }
  return stars;
}

// A sunflower of 101, so that the size of its file fits only one number of columns.
Stars sunflower(std::size_t columns) {
  Stars stars;
  for (int i = 0; i < 101; ++i) {
    const double r = 0.04 * std::sqrt(i), x = r * std::cos(2.4 * i), y = r * std::sin(2.4 * i);
    stars.insert(stars.end(), {0.5 + x, 0.5 + y, 1 + r, -y, x});
    if (columns == 6) stars.push_back(2 + r);
  }
  return stars;
}

class Release1Galsim : public User {
 protected:
  Release1Galsim() { write_stars("in.gal", sunflower(6)); }

  void write_stars(const std::string& name, const Stars& stars) const {
    write(name, {reinterpret_cast<const char*>(stars.data()), stars.size() * sizeof(double)});
  }

  // Takes result.gal away, so that the next run must write its own.
  void expect_result(const Stars& wanted, double tolerance) const {
    const std::string bytes = check("cat result.gal && rm result.gal");
    Stars found(wanted.size());
    ASSERT_EQ(bytes.size(), found.size() * sizeof(double));
    std::memcpy(found.data(), bytes.data(), bytes.size());
    EXPECT_THAT(found, testing::Pointwise(testing::DoubleNear(tolerance), wanted));
  }
};

TEST_F(Release1Galsim, EachFormFollowsTheCoursesRule) {
  const Stars wanted = after_steps(sunflower(6), 6, 5, 1e-5);
  const std::string start = "env -u DISPLAY galsim 101 in.gal 5 1e-5 ";
  for (const char* direct : {"0", "1", "0 0", "0 0 2"}) {
    EXPECT_EQ(check(start + direct), "");
    expect_result(wanted, 1e-11);
  }
  // The velocities change by up to 0.05.
  for (const char* tree : {"0.2 0", "0.2 1", "0.2 0 2"}) {
    EXPECT_EQ(check(start + tree), "");
    expect_result(wanted, 5e-4);
  }
}

TEST_F(Release1Galsim, KeepsFiveColumns) {
  write_stars("old.gal", sunflower(5));
  check("galsim 101 old.gal 5 1e-5 0");
  expect_result(after_steps(sunflower(5), 5, 5, 1e-5), 1e-11);
}

TEST_F(Release1Galsim, Version) {
  const std::string version = check("GALSIM_ISA=baseline galsim --version");
  EXPECT_THAT(version, StartsWith(std::string("galsim ") + galsim::version));
  EXPECT_THAT(version, HasSubstr("baseline"));
}

TEST_F(Release1Galsim, ExitsWith1ForAFailureAnd2ForAWrongCall) {
  write("result.gal", "old");
  expect_failure(1, "galsim 101 absent.gal 5 1e-5 0");
  expect_failure(1, "galsim 7 in.gal 5 1e-5 0");
  expect_failure(2, "galsim");
  expect_failure(2, "galsim 101 in.gal five 1e-5 0");
  EXPECT_EQ(read("result.gal"), "old");
}

TEST_F(Release1Galsim, TheComparerPrintsAnyDistanceAndRefusesOtherStars) {
  write_stars("a.gal", {0, 0, 1, 0, 0, 1});
  write_stars("b.gal", {3, 4, 1, 0, 0, 1});
  EXPECT_EQ(number_after("pos_maxdiff =", check("compare_gal_files 1 a.gal b.gal")), 5);
  for (const Stars& other : {Stars{0, 0, 2, 0, 0, 1}, Stars{0, 0, 1, 0, 0, 2}, Stars{0, 0, 1},
                             Stars{NAN, 0, 1, 0, 0, 1}, Stars{2e10, 0, 1, 0, 0, 1}}) {
    write_stars("b.gal", other);
    EXPECT_EQ(run("compare_gal_files 1 a.gal b.gal").status, 255) << testing::PrintToString(other);
  }
}

}  // namespace
}  // namespace galsim::test
