// All processes' particles together.
#pragma once

#include <cstddef>
#include <vector>

#include "forces/masses.h"
#include "forces/softenings.h"
#include "parallel/ranks.h"
#include "tree/box.h"

namespace galsim {

template <std::size_t D>
struct GlobalSurvey {
  Box<D> bounds;
  MassSurvey masses;
  std::size_t count = 0;
  bool has_softenings = false;
  double greatest_softening = 0;

  // A rank without particles cannot tell by its own arrays whether they have softenings.
  Bodies completed(Bodies own) const {
    if (has_softenings && own.count == 0) own.softening = &greatest_softening;
    return own;
  }
};

template <std::size_t D>
GlobalSurvey<D> survey_all_ranks(Ranks& ranks, ThreadPool& pool, const Bodies& own) {
  GlobalSurvey<D> whole;
  const std::vector<GlobalSurvey<D>> part{{bounding_box<D>(pool, own), survey_masses(pool, own),
                                           own.count, own.softening != nullptr,
                                           greatest_softening(own)}};
  for (const std::vector<GlobalSurvey<D>>& other : ranks.share_lists(part)) {
    whole.bounds.include(other[0].bounds);
    whole.masses.include(other[0].masses);
    whole.count += other[0].count;
    whole.has_softenings |= other[0].has_softenings;
    whole.greatest_softening = std::max(whole.greatest_softening, other[0].greatest_softening);
  }
  return whole;
}

}  // namespace galsim
