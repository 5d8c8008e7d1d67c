// Values that bear a unit on the command line, and the tables of paths.
#include "quantities.h"

#include "galsim.h"
#include "support/user.h"
#include "text/exact_text.h"

namespace galsim::test {
namespace {

using testing::ThrowsMessage;

// A parsec is 648000 / pi astronomical units, and a year has 365.25 days.
const double gigayear =
    365.25e9 * 86400 / (648e6 / std::acos(-1.0) * 149597870.7);  // in kpc/(km/s)

TEST(Quantities, AreConvertedToTheGivenUnits) {
  const UnitSystem units = parse_units("kpc,1e10Msun,km/s");
  const std::tuple<const char*, Quantity, double> cases[] = {
      {"2.5", Quantity::time, 2.5},
      {"-2Gyr", Quantity::time, -2 * gigayear},
      {"0 Myr", Quantity::time, 0},
      {"+5e2pc", Quantity::length, 0.5},
      {"3e9Msun", Quantity::mass, 0.3},
      {"2000m/s", Quantity::velocity, 2},
      {"40km/s/kpc", Quantity::frequency, 40},
      {"3/Gyr", Quantity::frequency, 3 / gigayear},
      {"3rad/Gyr", Quantity::frequency, 3 / gigayear},
      {"1rad", Quantity::angle, 57.29577951308232}};
  for (const auto& [text, quantity, value] : cases)
    EXPECT_NEAR(parse_quantity("it", text, quantity, units), value, 1e-13) << text;
  EXPECT_THAT(parse_quantities("it", "1kpc, 0,2kpc", Quantity::length, units),
              testing::ElementsAre(1, 0, 2));
}

TEST(Quantities, AreNeverGuessed) {
  const UnitSystem units;
  for (const char* text :
       {"", "kpc", "2Gyr", "1.5.2kpc", "2 3kpc", "1mpc", "1kpc/h", "nan", "1e300Mpc"})
    EXPECT_THROW(parse_quantity("it", text, Quantity::length, units), Error) << text;
  EXPECT_THAT([&] { parse_quantities("it", "8,1,2kpc", Quantity::length, units); },
              ThrowsMessage<Error>(HasSubstr("give each its own")));
}

class GalQuantities : public User {
 protected:
  GalQuantities() {
    write("sun.csv",
          "x [kpc],y [kpc],z [kpc],vx [km/s],vy [km/s],vz [km/s],mass [Msun]\n8,0,0,0,220,0,1\n");
  }
  Particles end() const { return read_particles(path("end.hdf5")); }
};

TEST_F(GalQuantities, TheSunCirclesTheMilkyWayForATimeInYears) {
  check(
      "gal run sun.csv -o end.hdf5 --until 0.1Gyr --interval 50Myr --external milky-way "
      "--escape 1Mpc --softening 1pc --checkpoint saved.hdf5");
  EXPECT_NEAR(end().position[0][0], 8 * std::cos(220 / 8.0 * 0.1 * gigayear), 1e-9);
  check("gal resume saved.hdf5 --until 200Myr");
  EXPECT_NEAR(end().position[0][0], 8 * std::cos(220 / 8.0 * 0.2 * gigayear), 1e-9);
}

TEST_F(GalQuantities, NeedAFileWithPhysicalUnits) {
  for (const char* flags :
       {"--until 1Gyr", "--until 1 --softening 1=2pc", "--until 1 --external point:mass=1Msun",
        "--until 1 --escape 3kpc", "--until 1Gyr --units kpc/h,Msun/h,km/s"}) {
    const Outcome outcome = run(std::string("gal run binary.csv -o end.hdf5 ") + flags);
    EXPECT_EQ(outcome.status, 2) << flags;
    EXPECT_THAT(outcome.err, HasSubstr("no physical units")) << flags;
  }
}

// The Sun moves along with the centre of the field, and so feels nothing.
TEST_F(GalQuantities, APathComesFromATableAndBoundsTheRun) {
  write("path.csv",
        "name,t [Gyr],x [pc],y,z\na,0,8000,0,0\nb,1,8000," + exact_text(220 * gigayear) + ",0\n");
  const std::string command =
      "gal run sun.csv -o end.hdf5 --external plummer:mass=1e10,scale=1@path:file=path.csv "
      "--until ";
  check(command + "1000Myr");
  EXPECT_NEAR(end().velocity[1][0], 220, 1e-8);
  EXPECT_THAT(run(command + "1001Myr").err, HasSubstr("give a longer path"));
  write("path.csv", "0,8,0,0\n1,8,1,0\n");
  EXPECT_THAT(run(command + "1").err, HasSubstr("needs a header"));
}

TEST_F(GalQuantities, AHistoryInOtherUnitsServesAsAPath) {
  write("in_pc.csv",
        "x [pc],y [pc],z [pc],vx [km/s],vy [km/s],vz [km/s],mass [Msun]\n8000,0,0,0,220,0,1\n");
  check("gal run in_pc.csv -o moved.hdf5 --until 1Gyr --interval 250Myr --snapshots frames");
  check("gal profile frames -o path.csv");
  check(
      "gal run sun.csv -o end.hdf5 --until 1Gyr --external "
      "plummer:mass=1e8,scale=1@path:file=path.csv");
  EXPECT_NEAR(end().velocity[1][0], 220, 1e-8);
}

}  // namespace
}  // namespace galsim::test
