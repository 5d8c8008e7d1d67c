// A demand describes some targets of another rank: where they are and how accurate their forces
// must be. A source cell that satisfies it is sent as a multipole, without its children or
// particles.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

#include "forces/fmm/descent_kernel.h"
#include "forces/fmm/opening.h"
#include "tree/regions.h"

namespace galsim::fmm {

// The demand of the leaves in one region. The box is in the caller's units, and the rest in the
// tree's.
template <std::size_t D>
struct Demand {
  void include(const Demand& other) {
    box.include(other.box);
    leaf_radius = std::max(leaf_radius, other.leaf_radius);
    limit = std::min(limit, other.limit);
    potential_limit = std::min(potential_limit, other.potential_limit);
    softening = {std::min(softening.least, other.softening.least),
                 std::max(softening.greatest, other.softening.greatest)};
    first = std::min(first, other.first);
    end = std::max(end, other.end);
  }

  Box<D> box;
  double leaf_radius, limit, potential_limit;
  SofteningRange<double> softening;
  std::uint32_t first, end;  // the targets are among these, in tree order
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
  // Few leaves are nearly as large as the largest, and those can still be served particle by
  // particle.
  constexpr double usual_share = 0.6;
  const double common = job.near.physics.softening / job.targets.units.length;
  const Family<D>& family = job.targets.families[region.family];
  const std::uint32_t first = family.first[region.lane], end = first + family.count[region.lane];
  return {family.is_leaf(region.lane) ? bounding_box<D>(job.targets.particles, first, end)
                                      : box_of(job.targets.families, region),
          usual_share * largest_leaf_radius(job.targets, region),
          job.scales ? job.tolerance * scale_of(job, region) : HUGE_VAL,
          potential_limit(job, region),
          SofteningRange<double>{common, common}.paired_with(job.targets.softening_range(region)),
          first,
          end};
}

// What the opening test takes from a source cell, or the worst of it among several.
template <std::size_t D>
struct Offer {
  void include(const Offer& other) {
    centres.include(other.centres);
    shape = {std::max(shape.mass, other.shape.mass), std::max(shape.radius, other.shape.radius),
             std::max(shape.spread, other.shape.spread),
             std::max(shape.anisotropy, other.shape.anisotropy)};
    softening = {std::min(softening.least, other.softening.least),
                 std::max(softening.greatest, other.softening.greatest)};
  }

  Box<D> centres;  // of mass
  SourceShape<double> shape;
  SofteningRange<double> softening;
  bool is_dense;  // larger leaves then meet it particle by particle, and so ask less of it
};

template <std::size_t D, class Real>
Offer<D> offer_of(const Multipoles<D, Real>& tree, Cell cell, bool is_dense) {
  using Tree = Multipoles<D, Real>;
  const auto row = [&](std::size_t k) -> double { return tree.of(cell)[k * Family<D>::size]; };
  const auto [least, greatest] = tree.softening_range(cell);
  Offer<D> offer{
      {},
      {std::abs(row(Tree::mass)), row(Tree::radius), row(Tree::spread), row(Tree::anisotropy)},
      {least, greatest},
      is_dense};
  offer.centres.low = offer.centres.high =
      point_at<D>(tree.families[cell.family].centre_of_mass, cell.lane);
  return offer;
}

// The descent's opening test at the region's nearest point, with a margin for its rough arithmetic.
template <std::size_t D, class Real>
bool satisfies(const DescentJob<D, Real>& job, const Demand<D>& demand, const Offer<D>& offer) {
  constexpr double margin = 0.99;
  const double unit = job.sources.units.length, radius = offer.shape.radius;
  const double r = margin * gap_between(demand.box, offer.centres, unit);
  const double target = offer.is_dense ? std::min(radius, demand.leaf_radius) : demand.leaf_radius;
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
  const auto inverse_root = [](double x) { return 1 / std::sqrt(x); };
  if (is_plain(job)) {
    const double t = inverse_root(test.softening.s2(r * r));
    return test.accept(offer.shape, r * r, t, std::greater<>()).accepted != 0;
  }
  const auto accepts = [&](SofteningRange<double> targets) {
    const auto range = targets.paired_with(offer.softening);
    // Within the spline's support, the nearest point need not be where the error is greatest.
    if (test.law == Law::spline && r - radius - target < Spline<double>::support * range.greatest) {
      return false;
    }
    return test.accept(offer.shape, range, r * r, inverse_root, std::greater<>()).accepted != 0;
  };
  const auto [least, greatest] = demand.softening;
  return accepts(demand.softening) &&
         (least == greatest || (accepts({least, least}) && accepts({greatest, greatest})));
}

// A binary tree of demands: those of the regions along the Morton curve, and above them those of
// ever longer runs of regions. One test then shows that a distant cell satisfies them all.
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

  using Place = std::pair<std::size_t, std::size_t>;  // a level, and a run on it
  const Demand<D>& operator[](Place place) const { return levels_[place.first][place.second]; }

  // Calls use(place) for the regions for which is_met() says no. A run stands for its regions if
  // is_compact() says so.
  template <class IsMet, class IsCompact, class Use>
  void for_each_unmet(const IsMet& is_met, const IsCompact& is_compact, const Use& use) const {
    const auto look = [&](const auto& self, std::size_t level, std::size_t k) -> void {
      if (k >= levels_[level].size() || is_met(levels_[level][k])) return;
      if (level == 0 || is_compact(levels_[level][k].box)) return use(Place{level, k});
      for (std::size_t part = 0; part < run; ++part) self(self, level - 1, k * run + part);
    };
    look(look, levels_.size() - 1, 0);
  }

 private:
  static constexpr std::size_t run = 4;

  std::vector<std::vector<Demand<D>>> levels_;
};

}  // namespace galsim::fmm
