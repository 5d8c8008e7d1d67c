// All processes' particles together.
#pragma once

#include <cstddef>
#include <vector>

#include "forces/masses.h"
#include "forces/softenings.h"
#include "parallel/ranks.h"
#include "tree/box.h"

namespace galsim {

// Infinite if they have none.
inline double least_softening(const Points& points) {
  if (points.softening == nullptr || points.count == 0) return HUGE_VAL;
  return *std::min_element(points.softening, points.softening + points.count);
}

template <std::size_t D>
struct GlobalSurvey {
  Box<D> bounds;
  MassSurvey masses;
  std::size_t count = 0;
  bool has_softenings = false;
  double least_softening = HUGE_VAL, greatest_softening = 0;

  // A rank without particles cannot tell by its own arrays whether they have softenings.
  Bodies completed(Bodies own) const {
    if (has_softenings && own.count == 0) own.softening = &greatest_softening;
    return own;
  }
};

template <std::size_t D>
GlobalSurvey<D> survey_all_ranks(Ranks& ranks, ThreadPool& pool, const Bodies& own) {
  const GlobalSurvey<D> mine{
      bounding_box<D>(pool, own), survey_masses(pool, own), own.count,
      own.softening != nullptr,   least_softening(own),     greatest_softening(own)};
  return ranks.reduce(mine, [](GlobalSurvey<D>& whole, const GlobalSurvey<D>& part) {
    whole.bounds.include(part.bounds);
    whole.masses.include(part.masses);
    whole.count += part.count;
    whole.has_softenings |= part.has_softenings;
    whole.least_softening = std::min(whole.least_softening, part.least_softening);
    whole.greatest_softening = std::max(whole.greatest_softening, part.greatest_softening);
  });
}

}  // namespace galsim
