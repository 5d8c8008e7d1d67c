// The vector tables of JPL's Horizons.
#include <cmath>

#include "galsim.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

const std::string date = "2460000.5, A.D. 2023-Feb-25 00:00:00.0000, ";
const std::string state = date + "1, 2, 3, 4, 5, 6,";

std::string answer(const std::string& name, const std::string& data,
                   const std::string& rows = state,
                   const std::string& centre = "Solar System Barycenter (0)") {
  return "****\n " + data + "\nTarget body name: " + name +
         "   {source: DE441}\nCenter body name: " + centre +
         "  {source: DE441}\nOutput units    : AU-D\n****\n$$SOE\n" + rows + "\n$$EOE\n****\n";
}

class Horizons : public testing::Test, public Sandbox {
 protected:
  std::unique_ptr<ParticleReader> open(const std::string& text,
                                       const std::string& time = "") const {
    write("horizons_results.txt", text);
    return open_as(path("horizons_results.txt"), {"", "", time});
  }
  double mass_in(const std::string& text) const { return open(text)->take_all().mass.at(0); }
  void expect_refused(const std::string& text, const std::string& cause) const {
    EXPECT_THAT([&] { open(text); }, testing::ThrowsMessage<Error>(HasSubstr(cause)));
  }

  const std::string sun =
      answer("Sun (10)", "GM, km^3/s^2 = 132712440041.93938", date + "0, 0, 0, 0, 0, 0,");
  const std::string moon = answer(
      "Phobos (401)", "Mass (10^20 kg ) = 1.08 (10^-4)",
      "2460000.5 = A.D. 2023-Feb-25 00:00:00.0000 TDB\n X =-1.0E+00 Y = 2.0E+00 Z = 3.0E+00\n"
      " VX= 4.0E-03 VY=-5.0E-03 VZ= 6.0E-03\n LT= 7 RG= 8 RR= 9");
};

TEST_F(Horizons, VectorsAreReadFromTextAndJson) {
  const auto input = open(sun + moon + answer("Halley", "GM= n.a."));
  const Particles found = input->take_all();
  EXPECT_NEAR(std::sqrt(input->contents().physics.value().G * found.mass[0]), 0.01720209895, 1e-12);
  EXPECT_THAT(found.mass, ElementsAre(testing::_, testing::DoubleEq(1.08e16), 0));
  EXPECT_THAT(found.position[0], ElementsAre(0, -1, 1));
  EXPECT_THAT(found.velocity[1], ElementsAre(0, -5e-3, 5));
  EXPECT_EQ(name_of_particle(input->contents(), 1), "Phobos (401)");
  EXPECT_THAT(input->contents().warnings, ElementsAre(HasSubstr("no mass for Halley")));
  std::string json = R"({"result":")";
  for (const char c : moon) json += c == '\n' ? std::string("\\n") : std::string(1, c);
  EXPECT_THAT(open(json + "\"}\n")->take_all().velocity[1], ElementsAre(-5e-3));
  EXPECT_EQ(open(sun + json + "\"}\n")->contents().count, 2U);
  expect_refused(sun + " Multiple major-bodies match string \"MARS*\"\n" + moon,
                 "no table for one body: Multiple");
  expect_refused(answer("Io", "", date + "1,2,3,"), "line 8: a date has only 3");
}

// The masses are those of NASA's planetary fact sheets.
TEST_F(Horizons, AMassIsRightInEverySpellingAndWithoutObjectData) {
  const std::string old =
      "Mass (10^24 kg) = 1898.13\n m = w^2a^3/GM = 0.089\n GM (km^3/s^2) = 126,686,511";
  EXPECT_NEAR(mass_in(answer("Jupiter (599)", old)), 1.89813e27, 1e23);
  EXPECT_NEAR(mass_in(answer("Jove", old)), 1.89813e27, 1e23);
  EXPECT_NEAR(mass_in(answer("Jupiter (599)", "")), 1.89813e27, 1e23);
  EXPECT_NEAR(
      mass_in(answer("Jupiter (599)", "Mass (10^24 kg) = 1898.13\n GM (km^3/s^2) = 126 686 511")),
      1.89813e27, 1e23);
  EXPECT_NEAR(mass_in(answer("Earth-Moon Barycenter (3)", "")), 5.9722e24 + 7.346e22, 1e20);
  EXPECT_NEAR(mass_in(answer("1 Ceres (A801 AA)", "")), 9.39e20, 1e18);
  expect_refused(answer("Jove", "Mass (10^24 kg) = 1898.13\n GM (km^3/s^2) = 126"), "its GM gives");
  expect_refused(answer("Jupiter (599)", "GM (km^3/s^2) = 126"), "DE440 has 1.898e+27 kg");
}

TEST_F(Horizons, AnswersThatAreNotOfOneMomentAndOneOriginAreRefused) {
  expect_refused(sun + answer("Io", "", "2460001.5, A.D., 1,2,3,4,5,6"), "not of the same dates");
  const std::string start = "Start time      : A.D. 2023-Feb-25 00:00:00.0000 ";
  expect_refused(answer("Sun (10)", start + "TDB") + answer("Io", start + "UT"), "time scales");
  expect_refused(moon + answer("Io", "JDUT"), "time scales");
  const std::string site = "Center-site name: ";
  expect_refused(answer("Sun (10)", site + "BODY CENTER") + answer("Io", site + "Greenwich"),
                 "centre sites");
  expect_refused("Output type : LT CORRECTED cartesian states\n" + sun, "corrected for light time");
  expect_refused(sun + sun, "comes twice");
  expect_refused(answer("Mars Barycenter (4)", "") + moon, "holds the mass of Phobos (401) too");
  EXPECT_EQ(open(answer("Sun (10)", start + "CT\n" + site + "BODYCENTRIC") +
                 answer("Io", start + "TDB\n" + site + "BODY CENTER"))
                ->contents()
                .count,
            2U);
}

TEST_F(Horizons, ARunNeedsTheBodyThatTheVectorsAreRelativeTo) {
  const std::string mars = answer("Mars (499)", "", state, "Sun (10)");
  EXPECT_THAT(open(mars)->contents().warnings, Contains(HasSubstr("Sun (10), which is not among")));
  expect_refusal(run("gal run horizons_results.txt -o a.csv --until 1"), 1, "add its answer");
  open(mars + answer("Sun (10)", "", date + "0,0,0,0,0,0", "Sun (10)"));
  check("gal run horizons_results.txt -o a.csv --until 1");
}

TEST_F(Horizons, OneOfSeveralDatesIsPicked) {
  const std::string text = answer("Io", "", state + "\n2460001.5, A.D., 7,2,3,4,5,6");
  expect_refused(text, "--time picks one of 2460000.5 and 2460001.5");
  EXPECT_THAT(open(text, "2460001.5")->take_all().position[0], ElementsAre(7));
}

}  // namespace
}  // namespace galsim::test
