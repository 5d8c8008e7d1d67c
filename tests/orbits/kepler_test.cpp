// The drift in universal variables, against the classical Kepler equation of elements.h.
#include "orbits/kepler.h"

#include <gtest/gtest.h>

#include "elements.h"

namespace galsim::test {
namespace {

TEST(KeplerDrift, AdvancesTheMeanAnomalyOfAnyConic) {
  const double mu = 2.5;
  for (const double e : {0.0, 0.3, 0.99, 1.01, 4.0}) {
    for (const double anomaly_gained : {1e-9, 0.2, -3.0, 1000.0}) {
      Elements orbit{e < 1 ? 1.7 : -1.7, e, 0.4, 1, 2, -0.3};
      RelativeState state = state_of(orbit, mu);
      kepler_drift(state.position, state.velocity, mu,
                   anomaly_gained / std::sqrt(mu / std::pow(1.7, 3)));
      orbit.M += anomaly_gained;
      const RelativeState expected = state_of(orbit, mu);
      const double rounding = 1e-13 * (10 + std::abs(anomaly_gained));
      EXPECT_LT(distance(state.position, expected.position), rounding * length(expected.position))
          << e << " " << anomaly_gained;
      EXPECT_LT(distance(state.velocity, expected.velocity), rounding * length(expected.velocity))
          << e << " " << anomaly_gained;
    }
  }
}

}  // namespace
}  // namespace galsim::test
