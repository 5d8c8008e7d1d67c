#include "forces/round_robin.h"

#include <algorithm>
#include <vector>

#include "data/column_parcels.h"
#include "forces/global_survey.h"
#include "forces/signed_trees.h"
#include "forces/units.h"
#include "tree/regions.h"

namespace galsim {
namespace {

template <std::size_t D>
class RoundRobin final : public ForceMethod {
 public:
  RoundRobin(Processor& processor, Ranks& ranks, std::unique_ptr<ForceMethod> local, double theta)
      : pool_(processor.pool),
        ranks_(ranks),
        local_(std::move(local)),
        theta_(std::min(theta, 1.0)) {}

  void set_sources(const Bodies& sources) override {
    global_ = survey_all_ranks<D>(ranks_, pool_, sources);
    own_ = global_.completed(sources);
    TreeShape<D> shape;
    shape.root = steady_cube(global_.bounds);
    unit_ = power_of_two_below(shape.root->width);
    trees_.build(pool_, own_, shape);
  }

  void field_at_sources(const Field& field) override {
    local_->evaluate(own_, field);
    interactions_ = local_->interactions();
    std::vector<Box<D>> regions;
    // The direct sum needs every particle, wherever its targets are.
    for (const Cell cell :
         (theta_ > 0 ? regions_of(trees_[0]) : outline_of(trees_[0], no_fast, 1)).cells) {
      regions.push_back(box_of(trees_[0].families(), cell));
    }
    add_other_ranks(own_, regions, field);
  }

  // Points can be anywhere, so their one region is the box around them.
  void field_at(const Points& points, const Field& field) override {
    local_->set_sources(own_);
    local_->field_at(points, field);
    interactions_ = local_->interactions();
    add_other_ranks(points, {points.count > 0 ? 1U : 0U, bounding_box<D>(pool_, points)}, field);
  }

  std::uint64_t interactions() const override { return interactions_; }

 private:
  void add_other_ranks(const Points& targets, const std::vector<Box<D>>& own_regions,
                       const Field& field) {
    const std::vector<std::vector<Box<D>>> regions = ranks_.lists_of_others(own_regions);
    // A small level of block steps lies on the first few ranks.
    const std::size_t rank = ranks_.rank(), own_end = own_.count + targets.count > 0 ? rank + 1 : 0;
    const std::size_t busy =
        ranks_.reduce(own_end, [](auto& end, auto other) { end = std::max(end, other); });
    FieldBuffer memory;
    const Field part =
        memory.field(D, targets.count, field.potential != nullptr, field.tidal != nullptr);
    for (std::size_t round = 1; round < busy; ++round) {
      const std::size_t receiver = (rank + round) % busy;
      const Particles arrived = swap(receiver, regions[receiver]);
      if (arrived.size() == 0 || targets.count == 0) continue;
      local_->set_sources(arrived.bodies());
      local_->field_at(targets, part);
      interactions_ += local_->interactions();
      for (std::size_t i = 0; i < targets.count; ++i) {
        for (std::size_t axis = 0; axis < D; ++axis)
          field.acceleration[axis][i] += part.acceleration[axis][i];
        if (field.potential != nullptr) field.potential[i] += part.potential[i];
      }
      for (std::size_t k = 0; field.tidal != nullptr && k < targets.count * D * D; ++k) {
        field.tidal[k] += part.tidal[k];
      }
    }
  }

  // Sends the receiver what it needs, and returns what another rank sent.
  Particles swap(std::size_t receiver, const std::vector<Box<D>>& regions) {
    Particles needed(D, 0);
    for (std::size_t sign = 0; sign < trees_.size() && own_.count > 0 && !regions.empty(); ++sign) {
      select(trees_[sign], Cell{}, regions, needed);
    }
    const Schema schema{D, std::vector<std::string>(global_.has_softenings ? 1 : 0, "softening"),
                        false};
    std::vector<Parcel> parcels;
    if (needed.size() > 0) put_columns(parcels.emplace_back(receiver), schema, needed);
    Particles arrived(D, 0);
    for (Parcel& parcel : ranks_.exchange(std::move(parcels))) get_columns(parcel, schema, arrived);
    return arrived;
  }

  void select(const Tree<D>& tree, Cell cell, const std::vector<Box<D>>& regions,
              Particles& needed) const {
    const Family<D>& family = tree.families()[cell.family];
    const auto add = [&](const auto& positions, const double* masses, std::size_t i) {
      if (masses[i] == 0) return false;
      for (std::size_t axis = 0; axis < D; ++axis)
        needed.position[axis].push_back(positions[axis][i]);
      needed.mass.push_back(masses[i]);
      return true;
    };
    const auto is_far = [&](const Box<D>& region) {
      return family.width[cell.lane] / unit_ <
             theta_ * distance_to(region, family.centre, cell.lane, unit_);
    };
    // A cell has no softening.
    if (!global_.has_softenings && std::all_of(regions.begin(), regions.end(), is_far)) {
      add(family.centre_of_mass, family.mass, cell.lane);
    } else if (family.children[cell.lane] != 0) {
      for_each_child(tree.families(), cell,
                     [&](Cell child) { select(tree, child, regions, needed); });
    } else {
      for (std::size_t k = 0; k < family.count[cell.lane]; ++k) {
        const std::size_t i = family.first[cell.lane] + k;
        if (add(tree.sorted().position, tree.sorted().mass, i) && global_.has_softenings) {
          needed.softening.push_back(tree.sorted().softening[i]);
        }
      }
    }
  }

  ThreadPool& pool_;
  Ranks& ranks_;
  std::unique_ptr<ForceMethod> local_;
  double theta_, unit_ = 1;
  GlobalSurvey<D> global_;
  Bodies own_;
  SignedTrees<D> trees_;
  std::uint64_t interactions_ = 0;
};

}  // namespace

std::unique_ptr<ForceMethod> make_round_robin(Processor& processor, int dim, Ranks& ranks,
                                              std::unique_ptr<ForceMethod> local, double theta) {
  return make_for_dimension<RoundRobin>(dim, processor, ranks, std::move(local), theta);
}

}  // namespace galsim
