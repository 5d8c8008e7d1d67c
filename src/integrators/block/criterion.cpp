#include "integrators/block/criterion.h"

#include <algorithm>
#include <vector>

#include "integrators/block/motion_tree.h"
#include "integrators/block/perturbers.h"
#include "integrators/block/remote_search.h"

namespace galsim::block {
namespace {

// The sum of m / s^3 counts each doubling of the distance anew, and so overstates a density.
constexpr double mean_field_weight = 0.5;
// In one step, a flyby may cover this many times eta of its least distance.
constexpr double flyby_weight = 2.5;

template <std::size_t D>
class TreeCriterion final : public Criterion {
 public:
  TreeCriterion(ThreadPool& pool, const CriterionOptions& options, Ranks& ranks)
      : pool_(pool),
        options_(options),
        ranks_(ranks),
        tree_(pool, options.isa, options.physics, /*is_shared=*/!ranks.is_alone()) {}

  void survey(const MovingBodies& bodies, const Field& scratch) override {
    bodies_ = bodies;
    scratch_ = scratch;
    is_at_start_ = true;
    tree_.build(bodies);
    tree_.add_velocities(bodies.velocity, scratch);
    find_densities();
    times_.clear();
    for (std::size_t k = 0; k < densities_.size(); ++k) {
      times_.push_back(
          {1 / std::sqrt(std::abs(options_.physics.G) * mean_field_weight * densities_[k]),
           static_cast<double>(tree_.rows_in(tree_.leaves()[k]).count)});
    }
  }

  const std::vector<DynamicalTime>& dynamical_times() const override { return times_; }

  // A straight path says nothing of where the members of a tight binary or a dense clump will be.
  // So those that are far too fast are flagged at the start.
  bool flag(const TrialStep& step, std::uint8_t* is_fast) override {
    const double for_clumps = step.is_shared ? 1.0 / 10 : 1.0 / 6, for_binaries = 1.0 / 64;
    const double G = std::abs(options_.physics.G), strength = strength_of(step.dt, step.eta);
    const double steady_eta = step.is_shared ? std::max(step.eta, step.steady_eta) : step.eta;
    if (!is_at_start_) survey(bodies_, scratch_);
    const bool has_pairs = may_have_close_pairs(strength_of(step.dt, steady_eta));
    const double ahead = has_pairs ? 1 : step.steps_ahead;
    load_flags(is_fast);
    flag_dense(for_clumps * strength);
    if (has_pairs) flag_pairs(step.kicks_at_ends ? strength : for_binaries * strength);
    tree_.set_strength(for_clumps * strength);
    perturbers_.find(tree_, options_.perturbers, ranks_);
    perturbers_.flag(tree_, G, ahead * step.dt,
                     ahead * flyby_weight * (has_pairs ? step.eta : steady_eta), ranks_,
                     flags_.data());
    store_flags(is_fast);

    if (has_pairs && step.kicks_at_ends) {
      look_ahead(step.dt, is_fast);
      flag_pairs(strength);
      store_flags(is_fast);
    }
    if (!has_pairs && step.is_shared) return true;
    look_ahead(step.dt / 2, is_fast);
    if (!step.is_shared) find_densities(), flag_dense(strength);
    if (has_pairs) flag_pairs(strength);
    store_flags(is_fast);
    return false;
  }

  std::uint32_t place_of(std::size_t k) const override { return tree_.place_of(k); }

 private:
  double strength_of(double dt, double eta) const {
    return std::abs(options_.physics.G) * (dt / eta) * (dt / eta);
  }

  void find_densities() {
    tree_.add_moments();
    densities_.resize(tree_.leaves().size());
    tree_.for_each(densities_.size(), 32, [&](auto isa, std::size_t k, Neighbours<D>& memory) {
      densities_[k] = density_at<isa>(tree_.search(), tree_.probe_of(tree_.leaves()[k]), memory);
    });
    if (!ranks_.is_alone()) add_remote_densities(ranks_, tree_, densities_);
  }

  void flag_dense(double strength) {
    for (std::size_t k = 0; k < densities_.size(); ++k) {
      const auto [first, count] = tree_.rows_in(tree_.leaves()[k]);
      if (strength * (mean_field_weight * densities_[k]) > 1) std::fill_n(&flags_[first], count, 1);
    }
  }

  // A large softening rules them out.
  bool may_have_close_pairs(double strength) {
    tree_.set_strength(strength);
    Bounds<D> all = tree_.has_tree()
                        ? bounds_of_cells(tree_.search(), {0, 0, 1, {}})
                        : bounds_of_rows(tree_.search(), tree_.search().bodies, 0, tree_.count());
    all = ranks_.reduce(all, [](Bounds<D>& whole, const Bounds<D>& part) {
      whole.heaviest = std::max(whole.heaviest, part.heaviest);
      whole.softening2 = std::min(whole.softening2, part.softening2);
    });
    return tree_.search().is_too_near(2 * all.heaviest, all.softening2);
  }

  void flag_pairs(double strength) {
    tree_.set_strength(strength);
    const Search<D>& search = tree_.search();
    tree_.for_each(tree_.pieces().size(), 3, [&](auto isa, std::size_t k, Neighbours<D>& memory) {
      if (!tree_.has_tree()) return flag_all_close_pairs<isa>(search, flags_.data());
      const Siblings& piece = tree_.pieces()[k];
      if (!has_slow(piece.particles, flags_.data())) return;
      flag_close_pairs<isa>(search, bounds_of_cells(search, piece), search.bodies, piece.particles,
                            memory, flags_.data());
    });
    if (!ranks_.is_alone()) flag_remote_pairs(ranks_, tree_, flags_.data());
  }

  // Builds the tree anew, where the particles will be after this time on straight paths.
  void look_ahead(double dt, const std::uint8_t* is_fast) {
    Bodies later = bodies_;
    pool_.for_ranges(later.count, streaming_range, [&](std::size_t begin, std::size_t end) {
      for (std::size_t axis = 0; axis < D; ++axis) {
        const double *const x = bodies_.position[axis], *const v = bodies_.velocity[axis];
        for (std::size_t i = begin; i < end; ++i) scratch_.acceleration[axis][i] = x[i] + v[i] * dt;
      }
    });
    later.position = rates_of(scratch_);
    is_at_start_ = false;
    tree_.build(later);
    load_flags(is_fast);
  }

  void load_flags(const std::uint8_t* is_fast) {
    flags_.resize(bodies_.count);
    for_each_place([&](std::size_t k, std::size_t i) { flags_[k] = is_fast[i]; });
  }

  void store_flags(std::uint8_t* is_fast) {
    for_each_place([&](std::size_t k, std::size_t i) { is_fast[i] = flags_[k]; });
  }

  template <class Use>
  void for_each_place(const Use& use) {
    pool_.for_ranges(bodies_.count, 8 * streaming_range, [&](std::size_t begin, std::size_t end) {
      for (std::size_t k = begin; k < end; ++k) use(k, place_of(k));
    });
  }

  ThreadPool& pool_;
  CriterionOptions options_;
  Ranks& ranks_;
  MovingBodies bodies_;
  Field scratch_;
  MotionTree<D> tree_;
  bool is_at_start_ = false;       // whether the tree holds the particles where they are now
  std::vector<double> densities_;  // for each leaf
  std::vector<DynamicalTime> times_;
  Perturbers<D> perturbers_;
  std::vector<std::uint8_t> flags_;  // in the order of the tree
};

}  // namespace

std::unique_ptr<Criterion> make_criterion(ThreadPool& pool, int dim,
                                          const CriterionOptions& options, Ranks& ranks) {
  if (dim == 2) return std::make_unique<TreeCriterion<2>>(pool, options, ranks);
  return std::make_unique<TreeCriterion<3>>(pool, options, ranks);
}

}  // namespace galsim::block
