#include "forces/direct/direct_sum.h"

#include <algorithm>
#include <vector>

#include "forces/direct/pair_kernel.h"
#include "forces/masses.h"
#include "forces/p2p_kernel.h"
#include "forces/softenings.h"
#include "forces/units.h"
#include "tree/box.h"

namespace galsim {
namespace {

template <std::size_t D>
class DirectSum final : public ForceMethod {
 public:
  DirectSum(Processor& processor, const Physics& physics)
      : processor_(processor), given_(physics) {}

  void set_sources(const Bodies& sources) override {
    sources_ = sources;
    physics_ = physics_of(sources, given_);
    bounds_ = bounding_box<D>(processor_.pool, sources);
    masses_ = survey_masses(processor_.pool, sources);
  }

  void field_at_sources(const Field& field) override {
    list_sources(bounds_, sources_);
    if (field.potential != nullptr || sources_.count <= max_exact_count) {
      return sum_one_way(
          sources_, sources_.count, [](std::size_t k) { return k; }, field);
    }
    sum_one_way(
        sources_, tracers_.size(), [&](std::size_t k) { return tracers_[k]; }, field);
    sum_pairs(field);
  }

  void field_at(const Points& points, const Field& field) override {
    Box<D> bounds = bounding_box<D>(processor_.pool, points);
    bounds.include(bounds_);
    list_sources(bounds, points);
    sum_one_way(
        Bodies{points, nullptr}, points.count, [](std::size_t k) { return k; }, field);
  }

  std::uint64_t interactions() const override { return interactions_; }

 private:
  // Lists the bodies that have mass, in the kernels' units. The others only feel forces.
  void list_sources(const Box<D>& bounds, const Points& targets) {
    const double extent = std::max(
        {bounds.longest_side(), greatest_softening(sources_), greatest_softening(targets)});
    units_ = Units::spanning(extent, masses_, physics_);
    list_.has_softenings = sources_.softening != nullptr || targets.softening != nullptr;
    if (list_.has_softenings) list_.softening.reserve(sources_.count);
    origin_ = bounds.exact_origin();
    const double per_length = 1 / units_.length, per_mass = 1 / units_.mass;
    list_.count = 0;
    for (Buffer<double>& axis : list_.position) axis.reserve(sources_.count);
    list_.mass.reserve(sources_.count);
    listed_.reserve(sources_.count);
    tracers_.clear();
    for (std::uint32_t i = 0; i < sources_.count; ++i) {
      const double mass = sources_.mass[i] * per_mass;
      if (mass == 0) {
        tracers_.push_back(i);
        continue;
      }
      for (std::size_t axis = 0; axis < D; ++axis) {
        list_.position[axis][list_.count] =
            (sources_.position[axis][i] - origin_[axis]) * per_length;
      }
      list_.mass[list_.count] = mass;
      if (list_.has_softenings)
        list_.softening[list_.count] = softening_of(sources_, i) * per_length;
      listed_[list_.count++] = i;
    }
    list_.pad();
  }

  P2pSettings settings(bool potentials, bool at_sources = true) const {
    // The energy of a small cluster must show the errors of an integrator of high order.
    constexpr std::size_t max_exact_energy = 4096;
    const bool is_exact =
        sources_.count <= (potentials && at_sources ? max_exact_energy : max_exact_count);
    return {physics_.law, physics_.softening / units_.length,
            is_exact ? Precision::exact : Precision::fine, potentials};
  }

  // The field of the whole list on `count` of the targets, one way.
  template <class IndexOf>
  void sum_one_way(const Bodies& targets, std::size_t count, IndexOf index_of, const Field& field) {
    constexpr std::size_t batch_size = 32;
    interactions_ = std::uint64_t{count} * list_.count;
    processor_.pool.for_ranges(count, batch_size, [&](std::size_t begin, std::size_t end) {
      std::array<Target<D, double>, batch_size> batch;
      for (std::size_t k = begin; k < end; ++k) {
        Target<D, double>& target = batch[k - begin];
        for (std::size_t axis = 0; axis < D; ++axis) {
          target.position[axis] =
              (targets.position[axis][index_of(k)] - origin_[axis]) / units_.length;
        }
        target.own_mass = targets.mass != nullptr ? targets.mass[index_of(k)] / units_.mass : 0;
        target.softening = softening_of(targets, index_of(k), physics_.softening) / units_.length;
      }
      with_isa(processor_.isa, [&](auto isa) {
        p2p<isa>(settings(field.potential != nullptr, targets.mass != nullptr), list_, batch.data(),
                 end - begin);
      });
      for (std::size_t k = begin; k < end; ++k) {
        const Target<D, double>& target = batch[k - begin];
        for (std::size_t axis = 0; axis < D; ++axis) {
          field.acceleration[axis][index_of(k)] =
              target.acceleration[axis] * units_.acceleration(physics_);
        }
        if (field.potential == nullptr) continue;
        field.potential[index_of(k)] = target.potential * units_.potential(physics_);
      }
    });
  }

  void sum_pairs(const Field& field) {
    constexpr std::size_t padding = MassList<D, double>::padding;
    constexpr std::size_t tile_size = 400;  // two tiles fit the first-level cache
    std::array<double*, D> force;
    for (std::size_t axis = 0; axis < D; ++axis)
      force[axis] = force_[axis].reserve(round_up(list_.count, padding));
    ThreadPool& pool = processor_.pool;
    play_tournament(pool, list_.count, tile_size, padding, force, [&](Tile rows, Tile columns) {
      with_isa(processor_.isa, [&](auto isa) {
        add_pair_forces<isa>(settings(false), list_, rows, columns, force);
      });
    });

    const double unit = units_.acceleration(physics_);
    pool.for_ranges(list_.count, streaming_range, [&](std::size_t begin, std::size_t end) {
      for (std::size_t axis = 0; axis < D; ++axis) {
        for (std::size_t k = begin; k < end; ++k) {
          field.acceleration[axis][listed_[k]] = force[axis][k] / list_.mass[k] * unit;
        }
      }
    });
    interactions_ += std::uint64_t{list_.count} * (list_.count - 1) / 2;
  }

  Processor& processor_;
  Physics given_, physics_;
  Bodies sources_;
  Box<D> bounds_;
  MassSurvey masses_;
  Point<D> origin_{};
  Units units_;
  MassList<D, double> list_;
  Buffer<std::uint32_t> listed_;  // the input index of each entry of the list
  std::vector<std::uint32_t> tracers_;
  std::array<Buffer<double>, D> force_;
  std::uint64_t interactions_ = 0;
};

}  // namespace

std::unique_ptr<ForceMethod> make_direct_sum(Processor& processor, int dim,
                                             const Physics& physics) {
  return make_for_dimension<DirectSum>(dim, processor, physics);
}

}  // namespace galsim
