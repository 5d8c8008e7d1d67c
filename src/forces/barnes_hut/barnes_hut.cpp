#include "forces/barnes_hut/barnes_hut.h"

#include <algorithm>
#include <vector>

#include "forces/barnes_hut/walk.h"
#include "forces/signed_trees.h"
#ifndef GALSIM_UPPSALA_ONLY
#include "forces/barnes_hut/plain_walk.h"
#endif

namespace galsim {
namespace {

template <std::size_t D>
class BarnesHut final : public ForceMethod {
 public:
  BarnesHut(Processor& processor, const Physics& physics, const BarnesHutOptions& options)
      : processor_(processor),
        physics_(physics),
        options_(options),
        workers_(processor.pool.size()) {
    // Beyond this, a particle in the corner of a cell would accept the cell and attract itself
    // (Salmon and Warren 1994, J. Comput. Phys. 111, 136, section 3.1).
    constexpr double max_theta = D == 2 ? 1.4 : 1.15;
    options_.theta = std::min(options.theta, max_theta);
    options_.series = options.series && D == 2 && physics.law == Law::uppsala;
    shape_.leaf_size = options.leaf_size;
    shape_.is_order_independent = options.is_order_independent;
    if (options.unit_root) shape_.root = Cube<D>{{}, 1};
  }

  void set_sources(const Bodies& sources) override {
    source_trees_.build(processor_.pool, sources, shape_);
  }

  void field_at_sources(const Field& field) override { walk_for(source_trees_[0], field); }

  void field_at(const Points& points, const Field& field) override {
    point_tree_.build(processor_.pool, {points, nullptr}, shape_);
    walk_for(point_tree_, field);
  }

  std::uint64_t interactions() const override {
    std::uint64_t count = 0;
    for (const Worker& worker : workers_) count += worker.field.interactions;
    return count;
  }

 private:
  struct alignas(cache_line) Worker {
    WalkBuffers walk;
    GroupField<D> field;
  };

  void walk_for(const Tree<D>& targets, const Field& field) {
    // Small systems get smaller groups, so that there are still enough bunches for the threads.
    constexpr std::size_t enough_groups = 128;
    const auto count = static_cast<std::uint32_t>(targets.sorted().count);
    std::size_t group_size =
        std::clamp(count / enough_groups, divide_up(options_.group_size, 4), options_.group_size);
    const std::size_t bunch_size = group_size * options_.groups_per_bunch;
    // A series pays in larger groups, but only if most of the system is far from each.
    constexpr std::size_t enough_for_series = 16;
    const bool series = options_.series && count >= enough_for_series * 2 * options_.group_size;
    if (series) group_size = 2 * options_.group_size;
    bunches_.clear();
    if (count > 0) {
      const Siblings whole_tree{/*family=*/0, /*lane=*/0, /*cells=*/1, {0, count}};
      for_each_piece(targets.families(), whole_tree, bunch_size,
                     [this](const Siblings& siblings) { bunches_.push_back(siblings); });
    }
    for (Worker& worker : workers_) worker.field.interactions = 0;

    // There is a second tree only for negative masses.
    for (std::size_t sign = 0; sign < source_trees_.size(); ++sign) {
      const GroupJob<D> job = source_trees_.job(sign, targets, physics_, field);
      processor_.pool.for_each(bunches_.size(), [&](std::size_t piece, std::size_t index) {
        Worker& worker = workers_[index];
        const Bunch bunch = make_bunch(targets.families(), bunches_[piece], group_size);
        evaluate_for(source_trees_[sign], job, bunch, series && !job.potentials, worker);
        scatter(worker.field, bunch, targets, field, sign > 0);
      });
    }
  }

  // One walk lists the masses for all the targets of a bunch, and the P2P kernel sums them.
  void evaluate_for([[maybe_unused]] const Tree<D>& tree, GroupJob<D> job, const Bunch& bunch,
                    bool series, Worker& worker) const {
#ifndef GALSIM_UPPSALA_ONLY
    if (options_.plainly) return evaluate_plainly(tree, job, bunch, options_.theta, worker.field);
#endif
    const BunchBoxes<D> boxes(job.targets, bunch);
    with_isa(processor_.isa, [&](auto isa) {
      const Interactions found = walk_tree<isa>(job.families, boxes, options_.theta, worker.walk);
      // The kernels limit the worst error of a sum, which is far above the typical one.
      constexpr double worst_over_typical = 8;
      const double tolerance = rounding_tolerance(job, found);
      if (series) job.series_tolerance = worst_over_typical * tolerance;
      evaluate_bunch<isa>(job, bunch, boxes.whole, found,
                          {tolerance, worst_over_typical * tolerance}, worker.field);
    });
  }

  // A rounding error well below the method's own, which goes as theta squared and as the share of
  // the particles that were merged into cells. Around a few dominant masses, whose forces are
  // exact, the method has next to no error to hide rounding behind.
  double rounding_tolerance(const GroupJob<D>& job, const Interactions& found) const {
    constexpr double error_at_theta_1 = D == 2 ? 0.1 : 0.01, margin = 8, few = 32;
    const MassSurvey& masses = source_trees_.survey();
    if (options_.always_double || masses.total <= few * masses.heaviest) return 0;
    std::size_t listed = found.monopole_count;
    for (std::size_t k = 0; k < found.leaf_count; ++k) {
      const std::uint32_t cell = found.leaves[k].cell;
      listed += job.families[cell / Family<D>::size].count[cell % Family<D>::size];
    }
    const double merged = 1 - static_cast<double>(listed) / static_cast<double>(job.sources.count);
    return error_at_theta_1 * options_.theta * options_.theta * merged / margin;
  }

  Processor& processor_;
  Physics physics_;
  BarnesHutOptions options_;
  TreeShape<D> shape_;
  SignedTrees<D> source_trees_;
  Tree<D> point_tree_;
  std::vector<Siblings> bunches_;
  std::vector<Worker> workers_;
};

}  // namespace

std::unique_ptr<ForceMethod> make_barnes_hut(Processor& processor, int dim, const Physics& physics,
                                             const BarnesHutOptions& options) {
  return make_for_dimension<BarnesHut>(dim, processor, physics, options);
}

}  // namespace galsim
