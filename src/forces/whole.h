// All processes' particles together.
#pragma once

#include <cstddef>
#include <vector>

#include "forces/masses.h"
#include "forces/partners.h"
#include "tree/box.h"

namespace galsim {

template <std::size_t D>
struct Whole {
  Box<D> bounds;
  MassSurvey masses;
  std::size_t count = 0;
};

template <std::size_t D>
Whole<D> survey_whole(Partners& partners, ThreadPool& pool, const Bodies& own) {
  Whole<D> whole;
  const std::vector<Whole<D>> part{
      {bounding_box<D>(pool, own), survey_masses(pool, own), own.count}};
  for (const std::vector<Whole<D>>& other : partners.share_lists(part)) {
    whole.bounds.include(other[0].bounds);
    whole.masses.include(other[0].masses);
    whole.count += other[0].count;
  }
  return whole;
}

}  // namespace galsim
