#include "forces/masses.h"

#include <cmath>

namespace galsim {

MassSurvey survey_masses(ThreadPool& pool, const Bodies& bodies) {
  const auto merge = [](MassSurvey& whole, const MassSurvey& part) { whole.include(part); };
  const auto survey = [&](std::size_t begin, std::size_t end) {
    MassSurvey part;
    for (std::size_t i = begin; i < end; ++i) {
      const double mass = bodies.mass[i];
      merge(part, {std::abs(mass), std::abs(mass), mass < 0});
    }
    return part;
  };
  return pool.reduce<MassSurvey>(bodies.count, survey, merge);
}

}  // namespace galsim
