#include "forces/direct/direct_tides.h"

#include <algorithm>

#include "forces/direct/direct_sum.h"
#include "forces/softenings.h"
#include "forces/tidal_kernel.h"

namespace galsim {
namespace {

template <std::size_t D>
class DirectTides final : public ForceMethod {
 public:
  DirectTides(Processor& processor, const Physics& physics)
      : processor_(processor), physics_(physics), direct_(make_direct_sum(processor, D, physics)) {}

  void set_sources(const Bodies& sources) override {
    sources_ = sources;
    direct_->set_sources(sources);
  }

  void field_at_sources(const Field& field) override {
    direct_->field_at_sources(field);
    if (field.tidal != nullptr) sum_tides(sources_, field.tidal);
  }

  void field_at(const Points& points, const Field& field) override {
    direct_->field_at(points, field);
    if (field.tidal != nullptr) sum_tides({points, nullptr}, field.tidal);
  }

  std::uint64_t interactions() const override { return direct_->interactions(); }

 private:
  void sum_tides(const Bodies& targets, double* tensors) {
    constexpr std::size_t batch_size = 32;
    ThreadPool& pool = processor_.pool;
    const Physics physics = physics_of(sources_, physics_);
    Box<D> bounds = bounding_box<D>(pool, sources_);
    bounds.include(bounding_box<D>(pool, targets));
    const double extent = std::max(
        {bounds.longest_side(), greatest_softening(sources_), greatest_softening(targets)});
    listed_.origin = bounds.exact_origin();
    listed_.units = Units::spanning(extent, survey_masses(pool, sources_), physics);
    list_sources();
    pool.for_ranges(targets.count, batch_size, [&](std::size_t begin, std::size_t end) {
      std::fill(tensors + begin * D * D, tensors + end * D * D, 0.0);
      with_isa(processor_.isa, [&](auto isa) {
        add_tides<isa>(listed_, physics, targets, begin, end, tensors + begin * D * D);
      });
    });
  }

  void list_sources() {
    MassList<D, double>& list = listed_.list;
    list.count = 0;
    list.has_softenings = true;
    for (Buffer<double>& axis : list.position) axis.reserve(sources_.count);
    list.mass.reserve(sources_.count);
    list.softening.reserve(sources_.count);
    const double per_length = 1 / listed_.units.length;
    for (std::size_t i = 0; i < sources_.count; ++i) {
      if (sources_.mass[i] == 0) continue;
      for (std::size_t axis = 0; axis < D; ++axis) {
        list.position[axis][list.count] =
            (sources_.position[axis][i] - listed_.origin[axis]) * per_length;
      }
      list.softening[list.count] = softening_of(sources_, i) * per_length;
      list.mass[list.count++] = sources_.mass[i] / listed_.units.mass;
    }
    list.pad();
  }

  Processor& processor_;
  Physics physics_;
  std::unique_ptr<ForceMethod> direct_;
  Bodies sources_;
  TidalSources<D> listed_;
};

}  // namespace

std::unique_ptr<ForceMethod> make_direct_sum_with_tides(Processor& processor, int dim,
                                                        const Physics& physics) {
  return make_for_dimension<DirectTides>(dim, processor, physics);
}

}  // namespace galsim
