#include "forces/fmm/essential_tree.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "forces/fmm/opening.h"
#include "tree/regions.h"

namespace galsim::fmm {
namespace {

// What the leaves in a region of targets ask of a source, in the tree's units.
template <std::size_t D>
struct Demand {
  Cube<D> cube;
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
std::vector<Demand<D>> demands_of(const DescentJob<D, Real>& job,
                                  const std::vector<Cell>& regions) {
  // Few leaves come near the largest, and those can fall back on going particle by particle.
  constexpr double usual_share = 0.6;
  std::vector<Demand<D>> demands;
  for (const Cell cell : regions) {
    const double scale = job.scales ? scale_of(job, cell) : 1;
    if (scale < 0) continue;
    const SofteningRange<Real> own = job.targets.softening_range(cell);
    const double common = job.near.physics.softening / job.targets.units.length;
    demands.push_back({cube_of(job.targets.families, cell),
                       usual_share * largest_leaf_radius(job.targets, cell),
                       job.scales ? job.tolerance * scale : HUGE_VAL, potential_limit(job, cell),
                       SofteningRange<double>{common, common}.paired_with(own)});
  }
  return demands;
}

// A copy of the sources' tree, cut back for another rank. A cell that was cut has a count of 0.
template <std::size_t D, class Real>
class Export {
 public:
  Export(const DescentJob<D, Real>& job, const std::vector<Demand<D>>& demands) : job_(job) {
    if (demands.empty() || job.sources.particles.count == 0) return;
    for (const Demand<D>& demand : demands) unmet_.push_back(&demand);
    copy_family(0, 0);
  }

  void pack(Parcels& parcels) const {
    if (families_.empty()) return;
    const std::size_t sizes[] = {families_.size(), columns_[0].size()};
    parcels.words.reserve(parcels.words.size() + 2 + Parcels::words_for<Family<D>>(sizes[0]) +
                          Parcels::words_for<Real>(multipoles_.size()) + (D + 2) * sizes[1]);
    parcels.put(sizes, 2);
    parcels.put(families_.data(), families_.size());
    parcels.put(multipoles_.data(), multipoles_.size());
    for (const std::vector<double>& column : columns_) parcels.put(column.data(), column.size());
  }

 private:
  using Tree = Multipoles<D, Real>;
  static constexpr std::size_t size = Family<D>::size;

  // The descent's opening test at the region's nearest point, with a margin for its rough
  // arithmetic.
  bool satisfies(const Demand<D>& demand, Cell cell) const {
    constexpr double margin = 0.99;
    const Family<D>& family = job_.sources.families[cell.family];
    const Real* values = job_.sources.of(cell);
    const double unit = job_.sources.units.length, radius = values[Tree::radius * size];
    const double r = margin * distance_to(demand.cube, family.centre_of_mass, cell.lane, unit);
    // Leaves larger than a dense cell meet it particle by particle, and so ask less of it.
    const bool dense = family.count[cell.lane] > many_leaves * job_.near.leaf_size;
    const double target = dense ? std::min(radius, demand.leaf_radius) : demand.leaf_radius;

    double farthest = 0;
    for (const double x : demand.cube.corner) farthest = std::max(farthest, std::abs(x));
    const OpeningTest<double> test{{job_.near.physics.law, job_.near.physics.softening / unit},
                                   job_.operations.order,
                                   job_.theta,
                                   target,
                                   demand.limit,
                                   rounding_at(farthest + demand.cube.width) / unit,
                                   demand.potential_limit,
                                   job_.near.physics.law,
                                   job_.tides};
    const SourceShape<double> source{values[Tree::mass * size], radius, values[Tree::spread * size],
                                     values[Tree::anisotropy * size]};
    const auto inverse_root = [](double x) { return 1 / std::sqrt(x); };
    const auto accepts = [&](SofteningRange<double> targets) {
      const auto range = targets.paired_with(job_.sources.softening_range(cell));
      // Within the spline's support, the nearest point need not be where the error is greatest.
      if (test.law == Law::spline &&
          r - radius - target < Spline<double>::support * range.greatest) {
        return false;
      }
      return test.accept(source, range, r * r, inverse_root, std::greater<>()).accepted != 0;
    };
    const auto [least, greatest] = demand.softening;
    return accepts(demand.softening) &&
           (least == greatest || (accepts({least, least}) && accepts({greatest, greatest})));
  }

  // The demands from `first_unmet` on are those that the family's parent did not satisfy.
  std::uint32_t copy_family(std::uint32_t number, std::size_t first_unmet) {
    const Family<D>& family = job_.sources.families[number];
    const std::size_t copy = families_.size(), end_unmet = unmet_.size();
    families_.push_back(family);
    multipoles_.insert(multipoles_.end(), job_.sources.of({number, 0}),
                       job_.sources.of({number + 1, 0}));
    for (std::uint32_t lane = 0; lane < size; ++lane) {
      // A point is its own monopole, unless its particles' softenings are needed.
      const bool is_point = family.width[lane] == 0;
      if (is_point && (job_.sources.particles.softening == nullptr || family.count[lane] == 0))
        continue;
      for (std::size_t k = first_unmet; k < end_unmet; ++k) {
        if (!satisfies(*unmet_[k], {number, lane})) unmet_.push_back(unmet_[k]);
      }
      if (unmet_.size() == end_unmet && !is_point) {
        families_[copy].children[lane] = families_[copy].count[lane] = 0;
        multipoles_[copy * job_.sources.stride + Tree::parent_radius * size + lane] = -1;
      } else if (family.children[lane] != 0) {
        const std::uint32_t children = copy_family(family.children[lane], end_unmet);
        families_[copy].children[lane] = children;
      } else {
        families_[copy].first[lane] = static_cast<std::uint32_t>(columns_[0].size());
        copy_particles(family.first[lane], family.count[lane]);
      }
      unmet_.resize(end_unmet);
    }
    return static_cast<std::uint32_t>(copy);
  }

  void copy_particles(std::size_t first, std::size_t count) {
    const Bodies& particles = job_.sources.particles;
    for (std::size_t c = 0; c <= D; ++c) {
      const double* values = (c < D ? particles.position[c] : particles.mass) + first;
      columns_[c].insert(columns_[c].end(), values, values + count);
    }
    if (particles.softening == nullptr) return;
    const double* lengths = particles.softening + first;
    columns_[D + 1].insert(columns_[D + 1].end(), lengths, lengths + count);
  }

  const DescentJob<D, Real>& job_;
  std::vector<const Demand<D>*> unmet_;  // a stack, with a stretch for each level
  std::vector<Family<D>> families_;
  std::vector<Real> multipoles_;
  std::array<std::vector<double>, D + 2> columns_;  // the positions, the masses and any softenings
};

template <std::size_t D, class Real>
void graft(const Parcels& arrived, std::size_t stride, Tree<D>& tree, Buffer<Real>& store,
           std::vector<CellSet>& roots) {
  std::size_t more_families = 0, more_particles = 0, at = 0;
  for (const std::size_t words : arrived.counts) {
    more_families += words > 0 ? arrived.words[at] : 0;
    more_particles += words > 0 ? arrived.words[at + 1] : 0;
    at += words;
  }
  const auto annex = tree.annex(more_families, more_particles);
  std::size_t family = annex.first_family, particle = annex.first_particle;
  Real* multipoles = store.reserve((family + more_families) * stride, family * stride);

  for (at = 0; at < arrived.words.size();) {
    std::size_t sizes[2];
    arrived.get(at, sizes, 2);
    arrived.get(at, annex.families + family, sizes[0]);
    arrived.get(at, multipoles + family * stride, sizes[0] * stride);
    for (double* axis : annex.position) arrived.get(at, axis + particle, sizes[1]);
    arrived.get(at, annex.mass + particle, sizes[1]);
    if (annex.softening != nullptr) arrived.get(at, annex.softening + particle, sizes[1]);
    for (std::size_t f = family; f < family + sizes[0]; ++f) {
      for (std::uint32_t& first : annex.families[f].first)
        first += static_cast<std::uint32_t>(particle);
      for (std::uint32_t& children : annex.families[f].children) {
        if (children != 0) children += static_cast<std::uint32_t>(family);
      }
    }
    roots.push_back({{static_cast<std::uint32_t>(family), 0}, 1});
    family += sizes[0];
    particle += sizes[1];
  }
}

}  // namespace

template <std::size_t D, class Real>
std::vector<CellSet> import_essential_trees(Ranks& ranks, DescentJob<D, Real> job,
                                            const std::vector<Cell>& regions, Tree<D>& tree,
                                            Buffer<Real>& store) {
  std::vector<std::vector<Demand<D>>> demands = ranks.share_lists(demands_of(job, regions));
  demands[ranks.rank()].clear();
  tree.clear_annexes();

  // In a few rounds, so that only a part of the trees is in transit, and held twice, at once.
  constexpr std::size_t max_rounds = 8;
  const std::size_t size = ranks.size(), rounds = std::min(max_rounds, size - 1);
  std::vector<CellSet> roots;
  for (std::size_t round = 0; round < rounds; ++round) {
    job.sources.families = tree.families();
    job.sources.particles = tree.sorted();
    job.sources.data = store.data();
    Parcels parcels;
    for (std::size_t rank = 0; rank < size; ++rank) {
      parcels.counts.push_back(0);
      const std::size_t ahead = (rank + size - ranks.rank()) % size;
      if (ahead % rounds == round) Export<D, Real>(job, demands[rank]).pack(parcels);
    }
    parcels = ranks.exchange(parcels);
    graft(parcels, job.sources.stride, tree, store, roots);
  }
  return roots;
}

#define GALSIM_INSTANTIATE(D, Real)                     \
  template std::vector<CellSet> import_essential_trees( \
      Ranks&, DescentJob<D, Real>, const std::vector<Cell>&, Tree<D>&, Buffer<Real>&);
GALSIM_INSTANTIATE(2, float)
GALSIM_INSTANTIATE(3, float)
GALSIM_INSTANTIATE(2, double)
GALSIM_INSTANTIATE(3, double)

}  // namespace galsim::fmm
