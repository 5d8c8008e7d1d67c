#include "integrators/cluster/softened_gravity.h"

#include "forces/choice.h"
#include "integrators/cluster/neighbours.h"
#include "integrators/cluster/scales.h"

namespace galsim::cluster {
namespace {

class GravityWithExactPairs final : public ForceMethod {
 public:
  GravityWithExactPairs(Processor& processor, const SolverOptions& options)
      : processor_(processor), options_(options), search_(processor) {}

  // Within the support, a star's softened pull is about that of the whole cluster.
  void set_sources(const Bodies& sources) override {
    sources_ = sources;
    const Scales scales = scales_of(sources, options_.physics.G);
    support_ = scales.radius * std::sqrt(scales.mean_gm / scales.gm);
    if (!(support_ > 0)) support_ = 1;
  }

  void field_at_sources(const Field& field) override {
    const auto softened = make_softened_gravity(processor_, options_, sources_, support_);
    softened->evaluate(sources_, field);
    interactions_ = softened->interactions();
    search_.sort(sources_);
    const auto sphere_at = [&](std::size_t place) {
      return std::optional(Sphere{{position_of(search_.row_at(place)), {}}, support_ / 2, 0});
    };
    std::vector<RowPair> pairs;
    search_.find(sphere_at, pairs);
    for (const auto& [a, b] : pairs) correct(search_.row_at(a), search_.row_at(b), field);
  }

  void field_at(const Points& points, const Field& field) override {
    const auto plain = make_method(processor_, options_, census_of(sources_));
    plain->set_sources(sources_);
    plain->field_at(points, field);
  }

  std::uint64_t interactions() const override { return interactions_; }

 private:
  Vector3 position_of(std::size_t row) const {
    const auto& x = sources_.position;
    return {x[0][row], x[1][row], sources_.dim == 3 ? x[2][row] : 0};
  }

  void correct(std::size_t i, std::size_t j, const Field& field) const {
    const Vector3 d = difference(position_of(j), position_of(i));
    const double r2 = dot(d, d), r = std::sqrt(r2), G = options_.physics.G;
    const Softening<double> spline(Law::spline, support_ / Spline<double>::support);
    const double per_r = r > 0 ? 1 / r : 0;
    const double factor = G * (per_r * per_r * per_r - spline.factor(r2));
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(sources_.dim); ++axis) {
      field.acceleration[axis][i] += factor * sources_.mass[j] * d[axis];
      field.acceleration[axis][j] -= factor * sources_.mass[i] * d[axis];
    }
    if (field.potential == nullptr) return;
    const double depth = G * (per_r - Spline<double>::depth(r / support_) / support_);
    field.potential[i] -= depth * sources_.mass[j];
    field.potential[j] -= depth * sources_.mass[i];
  }

  Processor& processor_;
  SolverOptions options_;
  NeighbourSearch search_;
  Bodies sources_;
  double support_ = 0;
  std::uint64_t interactions_ = 0;
};

}  // namespace

std::unique_ptr<ForceMethod> make_softened_gravity(Processor& processor, SolverOptions options,
                                                   const Bodies& stars, double support) {
  options.physics = {Law::spline, support / Spline<double>::support, options.physics.G};
  return make_method(processor, options, census_of(stars));
}

std::unique_ptr<ForceMethod> make_gravity_with_exact_pairs(Processor& processor,
                                                           const SolverOptions& options) {
  return std::make_unique<GravityWithExactPairs>(processor, options);
}

}  // namespace galsim::cluster
