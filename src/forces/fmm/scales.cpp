#include "forces/fmm/scales.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "forces/laws.h"
#include "forces/softenings.h"

namespace galsim::fmm {
namespace {

constexpr double finished = -1;

// The acceleration at one point, from monopoles, with the cells nearby smeared over their size.
template <std::size_t D>
struct CrudeField {
  void add(const Tree<D>& tree, std::uint32_t number, unsigned lanes = ~0U) {
    constexpr double theta2 = 0.7;
    const Family<D>& family = tree.families()[number];
    for (unsigned left = family.occupied & lanes; left != 0; left &= left - 1) {
      const auto lane = static_cast<std::size_t>(__builtin_ctz(left));
      Point<D> offset;
      double r2 = 0;
      for (std::size_t axis = 0; axis < D; ++axis) {
        offset[axis] = (family.centre_of_mass[axis][lane] - point[axis]) * per_length;
        r2 += offset[axis] * offset[axis];
      }
      const double width = family.width[lane] * per_length;
      if (width * width > theta2 * r2 && family.count[lane] > coarse_size &&
          family.children[lane] != 0) {
        add(tree, family.children[lane]);
        continue;
      }
      const double smear = std::max(width / 2, target_width / 4);
      // One particle's softening stands for its cell's.
      const double length =
          softening_of(tree.sorted(), family.first[lane], target_softening) * per_length;
      const double mass = family.mass[lane] * per_mass, smeared2 = r2 + smear * smear;
      const double factor = mass * Softening<double>(law, length).factor(smeared2);
      tides += std::abs(factor);
      if (wants_depth && smeared2 + length > 0)
        depth += std::abs(mass) / (std::sqrt(smeared2) + length);
      for (std::size_t axis = 0; axis < D; ++axis) acceleration[axis] += factor * offset[axis];
      magnitudes += std::abs(factor) * std::sqrt(r2);
      variation = std::max(variation, std::abs(factor) * std::min(smear, target_width / 2));
    }
  }

  // Smearing hides a particle's nearest neighbours, which raise most of its tides in a sheet.
  void add_neighbours(const Family<D>& family, std::size_t lane) {
    constexpr double neighbours = 4;
    const double count = family.count[lane], spacing = target_width / std::pow(count, 1.0 / D);
    const double factor =
        Softening<double>(law, target_softening * per_length).factor(spacing * spacing);
    tides +=
        std::min(neighbours, count - 1) * std::abs(family.mass[lane]) * per_mass / count * factor;
  }

  void add_finely(const SignedTrees<D>& trees) {
    const std::size_t usual = std::exchange(coarse_size, 0);
    for (std::size_t sign = 0; sign < trees.size(); ++sign) add(trees[sign], 0);
    coarse_size = usual;
  }

  // Where the field vanishes at the centre, most targets still feel its change across the cell.
  // Where little is left of all the forces, the walk is too crude to tell how little. A guess that
  // is too high then makes sure that the check has those targets done again.
  double scale() const { return std::max({size(), variation / 4, magnitudes * 0.08}); }
  double size() const { return std::sqrt(squared_distance(acceleration, Point<D>{})); }

  // The tides of masses all around cancel, and those of the nearest are left.
  double tidal_scale() const { return tides * 0.15; }

  std::size_t coarse_size;
  double per_length, per_mass;
  Law law;
  bool wants_depth;
  Point<D> point{};
  double target_width = 0, target_softening = 0;
  Point<D> acceleration{};
  double variation = 0, magnitudes = 0, tides = 0, depth = 0;
};

}  // namespace

template <std::size_t D>
void Scales<D>::guess(ThreadPool& pool, const SignedTrees<D>& sources,
                      const RemoteMonopoles<D>* others, const Tree<D>& targets, const Units& units,
                      const Physics& physics, Of what, std::size_t first_fast) {
  // A few ranks together need no more cells than one process.
  const std::size_t least_cells =
      others != nullptr ? std::max<std::size_t>(8, 32 / others->rank_count) : 32;
  const auto coarse = [least_cells](const Tree<D>& tree) {
    return std::min<std::size_t>(D == 2 ? 1024 : 2048, tree.sorted().count / least_cells);
  };
  targets_ = &targets;
  first_fast_ = first_fast;
  is_shared_ = others != nullptr;
  const double unit =
      std::abs(units.acceleration(physics)) / (what == Of::tides ? units.length : 1);
  per_acceleration_ = unit >= std::numeric_limits<double>::min() ? 1 / unit : 0;
  scales_.reserve(targets.family_bound() * Family<D>::size);
  has_depths_ = what == Of::with_potentials;
  if (has_depths_ || first_fast != no_fast)
    depths_.reserve(targets.family_bound() * Family<D>::size);
  doubtful_ = 0;
  doubts_.clear();
  coarse_cells_.clear();
  if (targets.sorted().count == 0) return;
  collect(Cell{}, coarse(targets));

  const CrudeField<D> empty{coarse(sources[0]), 1 / units.length, 1 / units.mass, physics.law,
                            has_depths_};
  pool.for_ranges(coarse_cells_.size(), 16, [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k) {
      const Cell cell = coarse_cells_[k];
      CrudeField<D> field = empty;
      for (std::size_t axis = 0; axis < D; ++axis) {
        field.point[axis] = targets_->families()[cell.family].centre_of_mass[axis][cell.lane];
      }
      field.target_width = targets_->families()[cell.family].width[cell.lane] / units.length;
      field.target_softening = physics.softening;
      if (const double* own = targets.sorted().softening) {
        const Family<D>& family = targets.families()[cell.family];
        own += family.first[cell.lane];
        field.target_softening =
            std::max(physics.softening, *std::max_element(own, own + family.count[cell.lane]));
      }
      if (is_fast(cell)) {
        guess_for_fast(field, sources, others, cell);
        continue;
      }
      for (std::size_t sign = 0; sign < sources.size(); ++sign) field.add(sources[sign], 0);
      if (others != nullptr) field.add_finely(others->slow), field.add_finely(others->fast);
      if (what == Of::tides) field.add_neighbours(targets.families()[cell.family], cell.lane);
      fill(cell, what == Of::tides ? field.tidal_scale() : field.scale(), field.depth);
    }
  });
  settle(Cell{}, coarse(targets));
}

// In a block step's kick, fast particles feel only the slow ones, whose forces may nearly cancel,
// as within a shell. Their error is then measured against their whole acceleration. That is capped
// by the summed sizes of the slow forces, because the kick lasts far longer than a fast particle's
// acceleration does.
template <std::size_t D>
template <class Crude>
void Scales<D>::guess_for_fast(Crude field, const SignedTrees<D>& sources,
                               const RemoteMonopoles<D>* others, Cell cell) {
  const auto add = [&](bool fast) {
    for (std::size_t sign = 0; sign < sources.size(); ++sign) {
      const Cells roots = roots_by_kind(sources[sign].families(), first_fast_);
      for (std::size_t k = fast ? roots.slow : 0; k < (fast ? roots.cells.size() : roots.slow);
           ++k) {
        field.add(sources[sign], roots.cells[k].family, 1U << roots.cells[k].lane);
      }
    }
    if (others != nullptr) field.add_finely(fast ? others->fast : others->slow);
  };
  add(/*fast=*/false);
  const double scale = field.scale(), magnitudes = field.magnitudes;
  add(/*fast=*/true);
  const double floor = std::min(field.size(), magnitudes) / 2;
  fill(cell, std::max(scale, floor), floor);
}

template <std::size_t D>
bool Scales<D>::is_fast(Cell cell) const {
  return targets_->families()[cell.family].first[cell.lane] >= first_fast_;
}

// If another rank holds the rest of a cell, this rank's few particles in it may reach from a halo's
// rim to its core. No one scale suits them all.
template <std::size_t D>
bool Scales<D>::is_coarse(Cell cell, std::size_t coarse_size) const {
  const Family<D>& family = targets_->families()[cell.family];
  const std::size_t count = family.count[cell.lane];
  if (family.is_leaf(cell.lane)) return true;
  if (count > coarse_size) return false;
  const std::uint32_t* const counts = targets_->families()[family.children[cell.lane]].count;
  return !is_shared_ || count <= coarse_size / 16 ||
         2 * *std::max_element(counts, counts + Family<D>::size) <= count;
}

template <std::size_t D>
void Scales<D>::collect(Cell cell, std::size_t coarse_size) {
  if (is_coarse(cell, coarse_size)) {
    return coarse_cells_.push_back(cell);
  }
  for_each_child(targets_->families(), cell, [&](Cell child) { collect(child, coarse_size); });
}

template <std::size_t D>
void Scales<D>::fill(Cell cell, double scale, double depth) {
  at(cell) = scale;
  if (has_depths_ || is_fast(cell)) depth_at(cell) = depth;
  for_each_child(targets_->families(), cell, [&](Cell child) { fill(child, scale, depth); });
}

// Gives each cell above the coarse ones the least scale of its unfinished children.
template <std::size_t D>
double Scales<D>::settle(Cell cell, std::size_t coarse_size) {
  if (is_coarse(cell, coarse_size)) return at(cell);
  double least = finished;
  if (has_depths_) depth_at(cell) = HUGE_VAL;
  for_each_child(targets_->families(), cell, [&](Cell child) {
    const double scale = settle(child, coarse_size);
    if (scale >= 0 && (least < 0 || scale < least)) least = scale;
    if (has_depths_) depth_at(cell) = std::min(depth_at(cell), depth_at(child));
  });
  return at(cell) = least;
}

template <std::size_t D>
void Scales<D>::check(Cell leaf, const typename GroupField<D>::Value* values, std::size_t count) {
  double worst2 = 1;  // of the allowed error over the estimated one
  std::size_t doubtful = 0;
  const double floor = is_fast(leaf) ? depth_at(leaf) : 0;
  for (std::size_t k = 0; k < count; ++k) {
    double allowed2 = 0;
    for (const double a : values[k].acceleration) {
      allowed2 += (a * per_acceleration_) * (a * per_acceleration_);
    }
    allowed2 = std::max(allowed2, floor * floor) * (accuracy_ * accuracy_);
    const double error = values[k].error * per_acceleration_;
    if (error * error <= allowed2) continue;
    const double ratio2 = allowed2 / (error * error);
    // Estimates are well above most errors, so a miss is sure only at this multiple of the
    // accuracy.
    constexpr double sure = 3;
    const double chance = ratio2 * sure * sure > 1 ? (1 / std::sqrt(ratio2) - 1) / (sure - 1) : 1;
    doubtful += std::max<std::size_t>(1, static_cast<std::size_t>(chance * one_miss));
    worst2 = ratio2 > 0 ? std::min(worst2, ratio2) : 0;
  }
  // A smaller scale brings more sources, so the error falls more slowly than it does.
  constexpr double margin = 3;
  at(leaf) = doubtful > 0 ? at(leaf) * std::sqrt(worst2) / margin : finished;
  if (doubtful == 0) return;
  const std::lock_guard<std::mutex> lock(mutex_);
  doubts_.push_back({leaf, doubtful, count});
  doubtful_ += doubtful;
}

// Most of the doubt is in a few leaves, where the forces nearly cancel. The others stay as they
// are.
template <std::size_t D>
void Scales<D>::revise(std::size_t tolerated_misses) {
  const auto sort_key = [this](const Doubt& doubt) {
    return std::pair(doubt.misses / doubt.targets,
                     targets_->families()[doubt.leaf.family].first[doubt.leaf.lane]);
  };
  std::sort(doubts_.begin(), doubts_.end(),
            [&](const Doubt& a, const Doubt& b) { return sort_key(a) < sort_key(b); });
  for (const Doubt& doubt : doubts_) doubtful_ -= doubt.misses;
  for (const Doubt& doubt : doubts_) {
    if (doubtful_ + doubt.misses > tolerated_misses * one_miss) break;
    doubtful_ += doubt.misses;
    at(doubt.leaf) = finished;
  }
  doubts_.clear();
  if (!coarse_cells_.empty()) settle(Cell{}, 0);
}

template class Scales<2>;
template class Scales<3>;

}  // namespace galsim::fmm
