#include "forces/fmm/fmm.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>
#include <vector>

#include "forces/fmm/all_pairs.h"
#include "forces/fmm/pass.h"
#include "forces/fmm/plan.h"
#include "forces/fmm/remote_monopoles.h"
#include "forces/fmm/scales.h"
#include "forces/fmm/type_rules.h"
#include "forces/global_survey.h"
#include "forces/signed_trees.h"
#include "forces/softenings.h"
#include "interruption.h"

namespace galsim::fmm {
namespace {

// Fetches the places that scatter() will write. They lie all over memory, and a core stalls once a
// few dozen writes wait for it.
template <std::size_t D>
void prepare_scatter(Group group, const Tree<D>& targets, const Field& field) {
  const auto fetch = [](const double* place) {
    __builtin_prefetch(place, /*rw=*/0, /*locality=*/2);
    asm volatile("");  // g++ would delete a loop that only prefetches
  };
  for (std::size_t k = group.first; k < group.first + group.count; ++k) {
    const std::size_t i = targets.input_index(k);
    for (std::size_t axis = 0; axis < D; ++axis) fetch(field.acceleration[axis] + i);
    if (field.potential != nullptr) fetch(field.potential + i);
  }
}

template <std::size_t D>
class Fmm final : public ForceMethod, LeafSink<D> {
 public:
  Fmm(Processor& processor, const Physics& physics, const FmmOptions& options, Ranks* ranks)
      : processor_(processor),
        ranks_(ranks),
        given_(physics),
        accuracy_(options.accuracy),
        scales_(options.accuracy),
        all_pairs_(processor, physics, options.accuracy),
        may_sum_all_pairs_(ranks == nullptr && !options.theta && !options.order),
        for_field_(processor, make_plan(D, physics, options)),
        for_tides_(processor, make_tidal_plan(D, physics, options)) {}

  void set_sources(const Bodies& sources) override {
    all_pairs_sources_ =
        may_sum_all_pairs_ && all_pairs_.suit(sources) ? std::optional(sources) : std::nullopt;
    has_tree_ = false;
    if (!all_pairs_sources_) build(sources, no_fast);
  }

  bool evaluate_slow(const Bodies& bodies, std::size_t first_fast, const Field& field) override {
    if (first_fast >= bodies.count) {
      set_sources(bodies);
    } else {
      all_pairs_sources_.reset();
      build(bodies, first_fast);
    }
    field_at_sources(field);
    return true;
  }

  void field_at_sources(const Field& field) override {
    const bool is_summed = all_pairs_sources_ && field.potential == nullptr &&
                           all_pairs_.evaluate(*all_pairs_sources_, field);
    effort_ = {is_summed ? all_pairs_sources_->count * (all_pairs_sources_->count - 1) / 2 : 0};
    if (is_summed && field.tidal == nullptr) return;
    require_tree();
    field_at(sources_[0], field, is_summed);
  }

  void field_at(const Points& points, const Field& field) override {
    require_tree();
    points_.build(processor_.pool, {points, nullptr}, shape_);
    effort_ = {};
    field_at(points_, field, /*has_accelerations=*/false);
  }

  std::uint64_t interactions() const override { return effort_.interactions; }

  std::uint64_t work() const override {
    constexpr std::uint64_t per_particle = 500;  // the build, and moving values about
    return effort_.interactions + effort_.far_work + per_particle * effort_.in_tree;
  }

 private:
  using Of = typename Scales<D>::Of;

  struct Passes {
    Passes(Processor& processor, const Plan& its_plan)
        : plan(its_plan), in_float(processor, plan.order), in_double(processor, plan.order) {}

    Plan plan;
    Pass<D, float> in_float;
    Pass<D, double> in_double;
  };

  void require_tree() {
    if (!has_tree_) build(*all_pairs_sources_, no_fast);
  }

  void build(Bodies sources, std::size_t first_fast) {
    ThreadPool& pool = processor_.pool;
    first_fast_ = first_fast;
    if (ranks_ != nullptr) {
      global_ = survey_all_ranks<D>(*ranks_, pool, sources);
      sources = global_.completed(sources);
      shape_.root = steady_cube(global_.bounds);
    } else {
      global_.masses = survey_masses(pool, sources);
      global_.least_softening = least_softening(sources);
      global_.greatest_softening = greatest_softening(sources);
    }
    // A root that holds both kinds is split, however few they are.
    const bool has_both = first_fast > 0 && first_fast < sources.count;
    shape_.leaf_size = has_both ? std::min(plan_.leaf_size, sources.count - 1) : plan_.leaf_size;
    by_type_.reset(has_both ? first_fast : 0);
    shape_.rules = has_both ? &by_type_ : nullptr;
    sources_.build(pool, sources, shape_, global_.masses);
    if (by_type_.suit(sources_[0], given_.law, accuracy_)) {
      shape_.rules = &by_type_;
      // Each type is sparser than all together, so full leaves would be wide and meet many others.
      shape_.leaf_size = divide_up(2 * shape_.leaf_size, 3);
      sources_.build(pool, sources, shape_, global_.masses);
    }
    physics_ = physics_of(sources_[0].sorted(), given_);
    if (ranks_ != nullptr && plan_.tolerance > 0) {
      remote_.gather(*ranks_, pool, sources_, first_fast, physics_.softening);
    }
    for (Passes* passes : {&for_field_, &for_tides_}) {
      passes->in_float.forget_sources();
      passes->in_double.forget_sources();
    }
    has_tree_ = true;
  }

  std::uint64_t of_all(std::uint64_t own) { return ranks_ ? ranks_->sum(own) : own; }

  // With `has_accelerations`, only the tidal tensors are missing.
  void field_at(const Tree<D>& targets, const Field& field, bool has_accelerations) {
    const std::size_t count = ranks_ ? global_.count : targets.sorted().count;
    if (count == 0) return;
    if (!ranks_ && sources_[0].sorted().count == 0) return clear(field, count);
    effort_.in_tree = sources_[0].sorted().count;
    targets_ = &targets;
    field_ = field;
    seeks_ = field.potential != nullptr ? Of::with_potentials : Of::accelerations;
    if (sources_.size() > 1) first_errors_.reserve(targets.sorted().count);

    // In these units, inverse squares fit a float from 1e-20 of the whole extent upwards.
    softest_ = std::max(global_.greatest_softening,
                        &targets == &points_ ? greatest_softening(targets.sorted()) : 0);
    const GroupJob<D> job = near_job(0);
    units_ = {power_of_two_below(std::max(job.extent, physics_.softening) * 0x1p-24),
              power_of_two_below(job.masses.heaviest)};
    if (!has_accelerations) evaluate_by(for_field_, count);
    if (field.tidal == nullptr) return;

    seeks_ = Of::tides;
    field_.potential = nullptr;
    evaluate_by(for_tides_, count);
  }

  // The promise lets 1% of the targets miss, and half of those may be ones whose estimated error is
  // too large. Beyond that the worst of their leaves are done again: first in float, then in
  // double, and at last with no approximation at all, so that this never gives up.
  void evaluate_by(Passes& passes, std::size_t count) {
    constexpr int last_round = 5, finer = 16;
    const Plan& plan = passes.plan;
    guess_scales();
    // A softening far beyond the extent makes the unit so long that radii would underflow a float.
    needs_double_ = plan.in_double || units_.length > extent();
    if (!run_in_float(passes, plan.rounding)) run(passes.in_double, plan.rounding, plan.tolerance);
    if (plan.tolerance == 0) return;
    for (int round = 0; round <= last_round && of_all(scales_.doubtful()) > count / 200; ++round) {
      // At fine accuracies much of an estimate is rounding, which it does not overstate.
      scales_.revise(accuracy_ < 1e-4 ? 0 : targets_->sorted().count / 300);
      if (round > 0 || !run_in_float(passes, plan.rounding / finer))
        run(passes.in_double, 0, round < last_round ? plan.tolerance : 0);
    }
  }

  // False if float cannot serve. The scales are then ready for a pass in double.
  bool run_in_float(Passes& passes, double rounding) {
    if (needs_double_) return false;
    overflowed_ = false;
    run(passes.in_float, rounding, passes.plan.tolerance);
    needs_double_ = of_all(overflowed_) > 0;
    if (needs_double_) guess_scales();
    return !needs_double_;
  }

  void guess_scales() {
    if (plan_.tolerance == 0) return;
    scales_.guess(processor_.pool, sources_, ranks_ ? &remote_ : nullptr, *targets_, units_,
                  physics_, seeks_, first_fast_);
  }

  GroupJob<D> near_job(std::size_t sign) const {
    GroupJob<D> job = sources_.job(sign, *targets_, physics_, field_);
    job.leaf_size = plan_.leaf_size;
    job.extent = std::max(extent(), softest_);
    job.has_softenings = job.sources.softening != nullptr || job.targets.softening != nullptr;
    return job;
  }

  double extent() const {
    Box<D> bounds = ranks_ ? global_.bounds : targets_->bounds();
    bounds.include(sources_[0].bounds());
    return bounds.longest_side();
  }

  template <class Real>
  void run(Pass<D, Real>& pass, double rounding, double tolerance) {
    DescentJob<D, Real> job{};
    job.operations = pass.operations();
    job.rounding = rounding;
    job.theta = plan_.theta;
    // Points may be few, and then most lie at the edge of their cell, where its series is worst.
    job.tolerance = targets_ == &points_ ? tolerance / 2 : tolerance;
    job.scales = plan_.tolerance > 0 ? scales_.data() : nullptr;
    job.depths = plan_.tolerance > 0 ? scales_.depths() : nullptr;
    job.tides = seeks_ == Of::tides;
    job.m2p = pass.m2p(job.tides);
    job.has_cut_cells = ranks_ != nullptr;
    job.sink = this;
    job.first_fast = first_fast_;
    const SofteningNodes nodes =
        SofteningNodes{global_.least_softening, global_.greatest_softening}.in_units_of(
            units_.length);
    const bool interpolates =
        physics_.law == Law::plummer && tolerance > 0 && !job.tides && nodes.are_used();
    pass.set_softening(physics_.softening > 0 || near_job(0).has_softenings,
                       interpolates ? nodes : SofteningNodes{});
    for (sign_ = 0; sign_ < sources_.size(); ++sign_) {
      job.sources = pass.of_sources(sign_, sources_[sign_], units_);
      job.targets = job.tides              ? pass.of_tidal_targets(*targets_, units_)
                    : targets_ == &points_ ? pass.of_points(points_, units_)
                                           : pass.of_sources(0, sources_[0], units_);
      job.near = near_job(sign_);
      job.roots = own_roots();
      if (ranks_ == nullptr) {
        pass.descend(job, effort_);
        continue;
      }
      const Cells regions = regions_of(*targets_, first_fast_, shape_.rules != nullptr);
      pass.descend_on_ranks(*ranks_, job, regions, sign_, sources_[sign_], global_.count, effort_);
    }
  }

  Roots own_roots() const {
    const Cells own = roots_by_kind(sources_[sign_].families(), first_fast_);
    Roots roots;
    for (std::size_t k = 0; k < own.cells.size(); ++k) {
      const auto [family, lane] = own.cells[k];
      (k < own.slow ? roots.slow : roots.fast).push_back({{family, 0}, 1U << lane});
    }
    return roots;
  }

  void prefetch_results(Group particles) override { prepare_scatter(particles, *targets_, field_); }

  void take(Cell leaf, Group particles, GroupField<D>& results) override {
    const std::size_t count = particles.count;
    scatter(results, {{particles}, 1}, *targets_, field_, sign_ > 0);
    double sum = 0;
    for (std::size_t k = 0; k < count; ++k) sum += results.values[k].acceleration[0];
    if (!std::isfinite(sum)) overflowed_ = true;
    check(leaf, particles, results);
  }

  void take_tides(Cell leaf, Group particles, const double* tensors,
                  GroupField<D>& results) override {
    for (std::size_t k = 0; k < particles.count; ++k) {
      double* const total = field_.tidal + targets_->input_index(particles.first + k) * D * D;
      for (std::size_t n = 0; n < D * D; ++n) total[n] = *tensors++ + (sign_ > 0 ? total[n] : 0);
      if (!std::isfinite(std::accumulate(total, total + D * D, 0.0))) overflowed_ = true;
      // The check compares the lengths of vectors. The vector of the rows' lengths has the tensor's
      // Frobenius norm, so it stands in for the tensor.
      for (std::size_t axis = 0; axis < D; ++axis) {
        const double* row = total + axis * D;
        results.values[k].acceleration[axis] = std::hypot(row[0], row[1], D == 3 ? row[D - 1] : 0);
      }
    }
    check(leaf, particles, results);
  }

  void check(Cell leaf, Group particles, GroupField<D>& results) {
    Interruption::check_this_thread();  // a task may take seconds
    const std::size_t count = particles.count;
    if (plan_.tolerance == 0) return;
    for (std::size_t k = 0; k < count && sources_.size() > 1; ++k) {
      double &first = first_errors_[particles.first + k], &error = results.values[k].error;
      first = error += sign_ > 0 ? first : 0;
    }
    if (sign_ + 1 == sources_.size()) scales_.check(leaf, results.values.data(), count);
  }

  static void clear(const Field& field, std::size_t count) {
    for (std::size_t axis = 0; axis < D; ++axis) std::fill_n(field.acceleration[axis], count, 0.0);
    if (field.potential != nullptr) std::fill_n(field.potential, count, 0.0);
    if (field.tidal != nullptr) std::fill_n(field.tidal, count * D * D, 0.0);
  }

  Processor& processor_;
  Ranks* ranks_;
  Physics given_, physics_;
  double accuracy_;
  TypeRules<D> by_type_;
  TreeShape<D> shape_;
  SignedTrees<D> sources_;
  std::size_t first_fast_ = no_fast;  // index of the first fast source
  Tree<D> points_;
  GlobalSurvey<D> global_;  // without ranks, only its masses and softenings
  RemoteMonopoles<D> remote_;
  Scales<D> scales_;
  AllPairs<D> all_pairs_;
  bool may_sum_all_pairs_;
  std::optional<Bodies> all_pairs_sources_;  // the sources, if their accelerations need no tree
  bool has_tree_ = false;
  Passes for_field_, for_tides_;
  const Plan& plan_ = for_field_.plan;

  // These describe the evaluation that is under way.
  const Tree<D>* targets_ = nullptr;
  Field field_;
  Of seeks_ = Of::accelerations;
  Units units_;
  double softest_ = 0;  // the greatest of the particles' own softenings
  std::size_t sign_ = 0;
  bool needs_double_ = false;
  Buffer<double> first_errors_;  // of the positive masses' field, if negative ones follow
  std::atomic<bool> overflowed_{false};
  Effort effort_;
};

}  // namespace
}  // namespace galsim::fmm

namespace galsim {

std::unique_ptr<ForceMethod> make_fmm(Processor& processor, int dim, const Physics& physics,
                                      const FmmOptions& options, Ranks* ranks) {
  return make_for_dimension<fmm::Fmm>(dim, processor, physics, options, ranks);
}

}  // namespace galsim
