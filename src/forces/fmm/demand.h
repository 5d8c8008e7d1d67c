// What some targets of another rank ask of a source cell, if it is to come without its parts.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "forces/fmm/descent_kernel.h"
#include "forces/fmm/opening.h"
#include "tree/regions.h"

namespace galsim::fmm {

// Of the leaves in a region. The box is in the caller's units, and the rest in the tree's.
template <std::size_t D>
struct Demand {
  void include(const Demand& other) {
    box.include(other.box);
    leaf_radius = std::max(leaf_radius, other.leaf_radius);
    limit = std::min(limit, other.limit);
    potential_limit = std::min(potential_limit, other.potential_limit);
    softening = {std::min(softening.least, other.softening.least),
                 std::max(softening.greatest, other.softening.greatest)};
  }

  Box<D> box;
  double leaf_radius, limit, potential_limit;
  SofteningRange<double> softening;
};

template <std::size_t D, class Real>
double largest_leaf_radius(const Multipoles<D, Real>& tree, Cell cell) {
  if (tree.families[cell.family].children[cell.lane] == 0) {
    return tree.of(cell)[Multipoles<D, Real>::radius * Family<D>::size];
  }
  double largest = 0;
  for_each_child(tree.families, cell, [&](Cell child) {
    largest = std::max(largest, largest_leaf_radius(tree, child));
  });
  return largest;
}

template <std::size_t D, class Real>
Demand<D> demand_of(const DescentJob<D, Real>& job, Cell region) {
  // Few leaves come near the largest, and those can fall back on going particle by particle.
  constexpr double usual_share = 0.6;
  const double common = job.near.physics.softening / job.targets.units.length;
  return {
      box_of(job.targets.families, region), usual_share * largest_leaf_radius(job.targets, region),
      job.scales ? job.tolerance * scale_of(job, region) : HUGE_VAL, potential_limit(job, region),
      SofteningRange<double>{common, common}.paired_with(job.targets.softening_range(region))};
}

// The descent's opening test at the region's nearest point, with a margin for its rough arithmetic.
template <std::size_t D, class Real>
bool satisfies(const DescentJob<D, Real>& job, const Demand<D>& demand, Cell cell) {
  using Tree = Multipoles<D, Real>;
  constexpr std::size_t size = Family<D>::size;
  constexpr double margin = 0.99;
  const Family<D>& family = job.sources.families[cell.family];
  const Real* values = job.sources.of(cell);
  const double unit = job.sources.units.length, radius = values[Tree::radius * size];
  const double r = margin * distance_to(demand.box, family.centre_of_mass, cell.lane, unit);
  // Leaves larger than a dense cell meet it particle by particle, and so ask less of it.
  const bool dense = family.count[cell.lane] > many_leaves * job.near.leaf_size;
  const double target = dense ? std::min(radius, demand.leaf_radius) : demand.leaf_radius;
  if (r <= radius + target) return false;

  double farthest = 0;
  for (std::size_t axis = 0; axis < D; ++axis) {
    farthest = std::max({farthest, -demand.box.low[axis], demand.box.high[axis]});
  }
  const OpeningTest<double> test{{job.near.physics.law, job.near.physics.softening / unit},
                                 job.operations.order,
                                 job.theta,
                                 target,
                                 demand.limit,
                                 rounding_at(farthest) / unit,
                                 demand.potential_limit,
                                 job.near.physics.law,
                                 job.tides};
  const SourceShape<double> source{values[Tree::mass * size], radius, values[Tree::spread * size],
                                   values[Tree::anisotropy * size]};
  const auto inverse_root = [](double x) { return 1 / std::sqrt(x); };
  const auto accepts = [&](SofteningRange<double> targets) {
    const auto range = targets.paired_with(job.sources.softening_range(cell));
    // Within the spline's support, the nearest point need not be where the error is greatest.
    if (test.law == Law::spline && r - radius - target < Spline<double>::support * range.greatest) {
      return false;
    }
    return test.accept(source, range, r * r, inverse_root, std::greater<>()).accepted != 0;
  };
  const auto [least, greatest] = demand.softening;
  return accepts(demand.softening) &&
         (least == greatest || (accepts({least, least}) && accepts({greatest, greatest})));
}

// Demands of regions along the curve, and above them those of ever longer runs of regions. One test
// then shows that a distant cell satisfies them all.
template <std::size_t D>
class DemandTree {
 public:
  explicit DemandTree(std::vector<Demand<D>> demands) : levels_{std::move(demands)} {
    while (levels_.back().size() > 1) {
      std::vector<Demand<D>> above;
      for (std::size_t k = 0; k < levels_.back().size(); ++k) {
        if (k % run == 0) above.push_back(levels_.back()[k]);
        above.back().include(levels_.back()[k]);
      }
      levels_.push_back(std::move(above));
    }
  }

  const std::vector<Demand<D>>& demands() const { return levels_[0]; }

  // Calls use(k) for each of those for which is_met() says no.
  template <class IsMet, class Use>
  void for_each_unmet(const IsMet& is_met, const Use& use) const {
    const auto look = [&](const auto& self, std::size_t level, std::size_t k) -> void {
      if (k >= levels_[level].size() || is_met(levels_[level][k])) return;
      if (level == 0) return use(k);
      for (std::size_t part = 0; part < run; ++part) self(self, level - 1, k * run + part);
    };
    look(look, levels_.size() - 1, 0);
  }

 private:
  static constexpr std::size_t run = 4;

  std::vector<std::vector<Demand<D>>> levels_;
};

}  // namespace galsim::fmm
