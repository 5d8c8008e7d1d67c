// The ratio of a Gauss-Radau step to the timescale on which a body's acceleration changes.
#pragma once

#include <algorithm>
#include <cmath>

#include "integrators/radau/radau_kernel.h"

namespace galsim::radau {

// Lengths here are in units of the farthest that any body moved, and times in steps.
struct Resolution {
  double negligible = 0;  // a change of velocity too small to shorten a step for
  double position = 0;    // the rounding error of this body's position
  double time = 0;        // the rounding of the time
};

// Ratios of the step to a timescale are kept to this power, which saves taking roots for each body.
constexpr double timescale_power = 14;

inline double step_over_timescale_of(const Sizes& sizes, const Resolution& resolution,
                                     double accuracy) {
  const double* s = sizes.terms.at;
  if (sizes.change <= resolution.negligible) return 0;
  if (!std::isfinite(sizes.change)) return HUGE_VAL;
  const double per_size = 1 / (s[0] + sizes.change);

  // The timescale from two derivatives, which rounding hardly disturbs (Pham, Rein and Spiegel
  // 2024, Open J. Astrophys. 7, 1). On a circular orbit it is the time for one radian.
  const double rate2 = s[0] * s[0] > 0 ? (s[1] * s[1] / 2 + s[0] * s[2]) / (s[0] * s[0]) : HUGE_VAL;
  const double rate6 = rate2 * rate2 * rate2;

  // It shrinks to nothing where an acceleration passes through 0. There the timescale from the last
  // terms serves (Rein and Spiegel 2015). Two are taken, since one alone may vanish by chance.
  const double most = (5040 * s[7] + 720 * s[6] * accuracy) * per_size;

  // And it overlooks a weak but quick pull, as in passing a small planet. The last term shows that,
  // if it stands above what the fit makes of rounding in the forces, the positions and the time.
  constexpr double amplification = 1e5, force_rounding = 1e-12, velocity_rounding = 1e-17;
  const double noise = force_rounding * s[0] + resolution.position * std::min(rate2, 1.0) +
                       resolution.time * s[1] + velocity_rounding;
  const double least = std::max(0.0, s[7] - amplification * noise) * per_size;

  return std::max(least * least, std::min(rate6 * rate6 * rate2, most * most));
}

}  // namespace galsim::radau
