// The radii that hold given fractions of the mass.
#include <algorithm>
#include <cmath>

#include "analysis/own_frame.h"
#include "data/radial_order.h"
#include "galsim_error.h"
#include "structure.h"
#include "text/words.h"

namespace galsim {

std::vector<double> lagrangian_radii(const Particles& particles,
                                     const std::vector<double>& fractions,
                                     const GivenFrame& frame) try {
  for (const double fraction : fractions) {
    if (fraction > 0 && fraction <= 1) continue;
    throw Error("a fraction of the mass must be above 0 and at most 1, not " + rounded(fraction));
  }
  const ClumpCentre centre = find_centre(particles, frame);
  std::vector<double> radii(fractions.size(), NAN);
  if (particles.size() == 0) return radii;
  const RadialOrder order(particles.bodies(), all_rows(particles.size()), centre.position);
  const std::vector<RadialOrder::Entry>& entries = order.entries();
  const double total = entries.back().enclosed;
  for (std::size_t k = 0; k < radii.size(); ++k) {
    // Rounding must not decide whether 50 of 100 equal stars are half of the mass.
    const double share = fractions[k] * (1 - 1e-13);
    const auto holds_less = [&](const RadialOrder::Entry& entry) {
      if (total > 0) return entry.enclosed < share * total;
      return static_cast<double>(&entry - entries.data() + 1) <
             share * static_cast<double>(entries.size());
    };
    radii[k] = std::partition_point(entries.begin(), entries.end(), holds_less)->radius;
  }
  return radii;
} catch (const std::bad_alloc&) {
  throw out_of_memory("the Lagrangian radii");
}

}  // namespace galsim
