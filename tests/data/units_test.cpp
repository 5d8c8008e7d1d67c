#include "data/units.h"

#include <cmath>

#include "galsim_error.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

TEST(Units, GiveThePublishedConstants) {
  constexpr double gauss = 0.01720209895;
  for (const auto& [text, G, tolerance] : {std::tuple{"m,kg,s", 6.6743e-11, 1e-15},
                                           {"km, kg, km/s", 6.6743e-20, 1e-15},
                                           {"AU,Msun,day", gauss * gauss, 1e-9},
                                           {"au,msun,yr", std::pow(365.25 * gauss, 2), 1e-9},
                                           {"pc,Msun,km/s", 4.3009173e-3, 1e-7},
                                           {"kpc,Msun,Myr", 4.4985022e-12, 1e-7},
                                           {"Mpc/h,1e10Msun/h,km/s", 43.009173, 1e-7}}) {
    EXPECT_NEAR(parse_units(text).G() / G, 1, tolerance) << text;
  }
  EXPECT_EQ(name_of(UnitSystem{3.085678e21, 1.989e43, 1e5}), "kpc, 1e10 Msun, km/s");
  EXPECT_EQ(name_of(parse_units("au,Mearth,day")), "au, Mearth, au/day");
}

TEST(Units, AreReadHoweverTheyAreSpelt) {
  for (const char* text : {"km/s", "km s^-1", "km s-1", "kms", "km_s", "kmps", "km_per_s", "KM/SEC",
                           "km.s**-1", "km s\u207b\u00b9", "1000 m/s", "$\\rm km\\,s^{-1}$"}) {
    EXPECT_EQ(parse_unit(text, Quantity::velocity), 1e5) << text;
  }
  for (const char* text : {"1e10Msun", "10^10 M_sun", "10**10 solMass", "1e10 M\u2609",
                           "10^{10} M_\\odot", "10 x 10^9 solar masses"}) {
    EXPECT_NEAR(parse_unit(text, Quantity::mass).value_or(0) / 1.98841e43, 1, 1e-6) << text;
  }
  for (const char* text :
       {"", "deg", "kg", "km/s", "kpc^2", "pc^-1", "0 m", "-1 m", "kpc/h", "1e999 m"}) {
    EXPECT_FALSE(parse_unit(text, Quantity::length)) << text;
  }
}

TEST(Units, WrongOnesAreNamed) {
  for (const auto& [text, cause] :
       {std::pair{"kpc,Msun", "a length, a mass, and a velocity or a time"},
        {"Msun,kpc,s", "'Msun' is no unit of length"},
        {"kpc,Msun,furlong", "'furlong' is no unit of velocity or time"},
        {"kpc/h,Msun,km/s", "both length and mass"}}) {
    EXPECT_THAT([text = text] { parse_units(text); },
                testing::ThrowsMessage<Error>(testing::HasSubstr(cause)));
  }
}

}  // namespace
}  // namespace galsim::test
