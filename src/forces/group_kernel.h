// The field that some cells and leaves of a tree exert on a bunch of nearby targets.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "forces/groups.h"
#include "forces/masses.h"
#include "forces/p2p_kernel.h"
#include "forces/series_kernel.h"
#include "parallel/buffer.h"
#include "particles.h"
#include "physics.h"
#include "tree/box.h"
#include "tree/family.h"

namespace galsim {

// What stays the same from bunch to bunch.
template <std::size_t D>
struct GroupJob {
  const Family<D>* families = nullptr;
  Bodies sources;  // in tree order
  Bodies targets;  // in tree order; they have masses only if they are the sources
  std::size_t leaf_size = 0;
  Physics physics;
  bool potentials = false;
  double extent = 0;  // of the sources and targets together
  MassSurvey masses;
  // Whether the sources or the targets have their own. Bunches must then be of one group.
  bool has_softenings = false;
  // If not 0, rough sums go through p2p_with_series(), which must suit the job.
  double series_tolerance = 0;
};

template <std::size_t D, class Real>
struct GroupLists {
  MassList<D, Real> of_bunch, of_group;
  Buffer<std::uint32_t> groups;  // for each mass of the bunch's list, the groups that it acts on
  Buffer<Target<D, Real>> targets;
};

// One thread's working memory, and its results for the latest bunch.
template <std::size_t D>
struct GroupField {
  GroupLists<D, float> in_float;
  GroupLists<D, double> in_double;
  SeriesBuffers series;

  struct Value {
    Point<D> acceleration;
    double potential;
    double error;  // of the acceleration, as far as it is estimated
  };
  Buffer<Value> values;  // one a target, in the caller's units
  std::uint64_t interactions = 0;
};

// The rounding errors that a method can bear.
struct Rounding {
  double of_a_term = 0;  // relative to that force
  // Of a target's sum: relative to that sum, or to `least_acceleration` if that is greater.
  double of_the_sum = 0, least_acceleration = 0;
  bool is_reported = false;  // in GroupField::Value::error
};

// Fills `field.values`. Works in float, on offsets from the bunch, where that keeps within
// `rounding`, and otherwise in double.
template <Isa isa, std::size_t D>
void evaluate_bunch(const GroupJob<D>& job, const Bunch& bunch, const Box<D>& box,
                    const Interactions& interactions, const Rounding& rounding,
                    GroupField<D>& field);

}  // namespace galsim
