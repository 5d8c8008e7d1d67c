#include "forces/fmm/fmm.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <vector>

#include "forces/fmm/descent_kernel.h"
#include "forces/fmm/plan.h"
#include "forces/fmm/scales.h"
#include "forces/signed_trees.h"

namespace galsim::fmm {
namespace {

// One pass over the trees in one precision: multipoles upwards, local expansions downwards.
template <std::size_t D, class Real>
class Pass {
 public:
  Pass(Processor& processor, std::size_t order)
      : processor_(processor),
        operations_(with_isa(processor.isa,
                             [&](auto isa) { return operations_of_order<isa, D, Real>(order); })),
        workers_(processor.pool.size()) {}

  // The multipoles of a tree of sources, formed when they are first needed in these units.
  const Multipoles<D, Real>& of_sources(std::size_t sign, const Tree<D>& tree, const Units& units) {
    Store& store = sources_[sign];
    if (store.view.data == nullptr || store.view.units.length != units.length)
      form(tree, units, store);
    return store.view;
  }
  void forget_sources() {
    for (Store& store : sources_) store.view = {};
  }

  // Points have no moments, but their cells need radii.
  const Multipoles<D, Real>& of_points(const Tree<D>& tree, const Units& units) {
    form(tree, units, points_);
    return points_.view;
  }

  // Returns the number of pulls in the near field.
  std::uint64_t descend(DescentJob<D, Real> job) {
    job.operations = operations_;
    const std::size_t task_size =
        std::clamp<std::size_t>(job.targets.particles.count / 16, 256, 8192);
    tasks_.clear();
    with_isa(processor_.isa, [&](auto isa) {
      descend_top<isa>(job, task_size, top_, tasks_);
      processor_.pool.for_each(tasks_.size(), [&](std::size_t task, std::size_t worker) {
        descend_task<isa>(job, top_, tasks_[task], workers_[worker]);
      });
    });
    std::uint64_t pulls = 0;
    for (Worker& worker : workers_) pulls += std::exchange(worker.field.pulls, 0);
    return pulls;
  }

 private:
  struct Store {
    Multipoles<D, Real> view;
    Buffer<Real> data;
  };
  struct alignas(cache_line) Worker : Descent<D, Real> {};

  void form(const Tree<D>& tree, const Units& units, Store& store) {
    const std::size_t stride =
        Multipoles<D, Real>::row_of_term(terms_below<D>(operations_.order)) * Family<D>::size;
    Real* data = store.data.reserve(tree.family_bound() * stride);
    std::fill_n(data, stride, Real{0});  // the root has no siblings
    store.view = {tree.families(), tree.sorted(), units, data, stride};
    processor_.pool.for_each(tree.subtrees().size(), [&](std::size_t k, std::size_t /*worker*/) {
      form_below(store.view, tree.subtrees()[k].cell);
    });
    for (const Cell cell : tree.top_cells()) operations_.form(store.view, cell);
  }

  void form_below(const Multipoles<D, Real>& tree, Cell cell) const {
    for_each_child(tree.families, cell, [&](Cell child) { form_below(tree, child); });
    operations_.form(tree, cell);
  }

  Processor& processor_;
  Operations<D, Real> operations_;
  std::array<Store, 2> sources_;
  Store points_;
  Descent<D, Real> top_;
  std::vector<Visit> tasks_;
  std::vector<Worker> workers_;
};

template <std::size_t D>
class Fmm final : public ForceMethod, LeafSink<D> {
 public:
  Fmm(Processor& processor, const Physics& physics, const FmmOptions& options)
      : processor_(processor),
        physics_(physics),
        plan_(make_plan(D, options)),
        in_float_(processor, plan_.order),
        in_double_(processor, plan_.order) {
    shape_.leaf_size = plan_.leaf_size;
  }

  void set_sources(const Bodies& sources) override {
    sources_.build(processor_.pool, sources, shape_);
    in_float_.forget_sources();
    in_double_.forget_sources();
  }

  void field_at_sources(const Field& field) override { field_at(sources_[0], field); }

  void field_at(const Points& points, const Field& field) override {
    points_.build(processor_.pool, {points, nullptr}, shape_);
    field_at(points_, field);
  }

  std::uint64_t interactions() const override { return pulls_; }

 private:
  void field_at(const Tree<D>& targets, const Field& field) {
    pulls_ = 0;
    if (targets.sorted().count == 0) return;
    if (sources_[0].sorted().count == 0) return clear(field, targets.sorted().count);
    targets_ = &targets;
    field_ = field;

    // In these units, inverse squares fit a float from 1e-20 of the whole extent upwards.
    const GroupJob<D> job = sources_.job(0, targets, physics_, field);
    units_ = {power_of_two_below(std::max(job.extent, physics_.softening) * 0x1p-24),
              power_of_two_below(job.heaviest)};
    const auto guess_scales = [&] {
      if (plan_.tolerance > 0) scales_.guess(processor_.pool, sources_, targets, units_, physics_);
    };

    guess_scales();
    if (plan_.in_double) {
      run(in_double_, plan_.rounding, plan_.tolerance);
    } else if (!run(in_float_, plan_.rounding, plan_.tolerance)) {
      guess_scales();
      run(in_double_, 0, plan_.tolerance);
    }
    // Where the pulls cancel more than was guessed, rounding matters more too, and a scale that was
    // measured lacks the slack of one that was guessed.
    constexpr int max_revisions = 5;
    for (int k = 0; k < max_revisions && plan_.tolerance > 0 && scales_.revise(); ++k) {
      run(in_double_, 0, plan_.tolerance / 6);
    }
  }

  // False if the precision overflowed.
  template <class Real>
  bool run(Pass<D, Real>& pass, double rounding, double tolerance) {
    overflowed_ = false;
    for (sign_ = 0; sign_ < sources_.size(); ++sign_) {
      DescentJob<D, Real> job{};
      job.sources = pass.of_sources(sign_, sources_[sign_], units_);
      job.targets = targets_ == &points_ ? pass.of_points(points_, units_)
                                         : pass.of_sources(0, sources_[0], units_);
      job.near = sources_.job(sign_, *targets_, physics_, field_);
      job.rounding = rounding;
      job.theta = plan_.theta;
      job.tolerance = tolerance;
      job.scales = plan_.tolerance > 0 ? scales_.data() : nullptr;
      job.sink = this;
      pulls_ += pass.descend(job);
    }
    return !overflowed_;
  }

  void expect(Cell leaf) override {
    const Family<D>& family = targets_->families()[leaf.family];
    prefetch_places({family.first[leaf.lane], family.count[leaf.lane]}, *targets_, field_);
  }

  void take(Cell leaf, Group particles, GroupField<D>& results) override {
    const std::size_t count = particles.count;
    scatter(results, {{particles}, 1}, *targets_, field_, sign_ > 0);
    double sum = 0;
    for (std::size_t k = 0; k < count; ++k) sum += results.values[k].acceleration[0];
    if (!std::isfinite(sum)) overflowed_ = true;
    if (plan_.tolerance > 0 && sign_ + 1 == sources_.size()) {
      scales_.check(leaf, results.values.data(), count);
    }
  }

  static void clear(const Field& field, std::size_t count) {
    for (std::size_t axis = 0; axis < D; ++axis) std::fill_n(field.acceleration[axis], count, 0.0);
    if (field.potential != nullptr) std::fill_n(field.potential, count, 0.0);
  }

  Processor& processor_;
  Physics physics_;
  Plan plan_;
  TreeShape<D> shape_;
  SignedTrees<D> sources_;
  Tree<D> points_;
  Scales<D> scales_;
  Pass<D, float> in_float_;
  Pass<D, double> in_double_;

  // Of the evaluation under way.
  const Tree<D>* targets_ = nullptr;
  Field field_;
  Units units_;
  std::size_t sign_ = 0;
  std::atomic<bool> overflowed_{false};
  std::uint64_t pulls_ = 0;
};

}  // namespace
}  // namespace galsim::fmm

namespace galsim {

std::unique_ptr<ForceMethod> make_fmm(Processor& processor, int dim, const Physics& physics,
                                      const FmmOptions& options) {
  return make_for_dimension<fmm::Fmm>(dim, processor, physics, options);
}

}  // namespace galsim
