#include "forces/heavy_and_light.h"

#include <algorithm>

namespace galsim {
namespace {

class HeavyAndLight final : public ForceMethod {
 public:
  HeavyAndLight(std::unique_ptr<ForceMethod> direct, std::unique_ptr<ForceMethod> fast)
      : direct_(std::move(direct)), fast_(std::move(fast)) {}

  void set_sources(const Bodies& sources) override {
    heavy_rows_ = heaviest_rows(sources, most_heavy_bodies);
    heavy_masses_.assign(sources.count, 0);
    light_masses_.assign(sources.mass, sources.mass + sources.count);
    for (const std::uint32_t i : heavy_rows_) std::swap(heavy_masses_[i], light_masses_[i]);
    heavy_ = light_ = sources;
    heavy_.mass = heavy_masses_.data(), light_.mass = light_masses_.data();
    direct_->set_sources(heavy_);
    fast_->set_sources(light_);
  }

  void field_at_sources(const Field& field) override {
    const Field of_light = buffer_.field(light_.dim, light_.count, field.potential != nullptr);
    fast_->field_at_sources(of_light);
    sum_light_at_heavy(of_light);
    direct_->field_at_sources(field);
    add(of_light, field, light_.count);
  }

  void field_at(const Points& points, const Field& field) override {
    const Field of_light = buffer_.field(points.dim, points.count, field.potential != nullptr);
    fast_->field_at(points, of_light);
    direct_->field_at(points, field);
    add(of_light, field, points.count);
  }

  std::uint64_t interactions() const override {
    return direct_->interactions() + fast_->interactions();
  }

 private:
  static std::array<double*, 4> columns_of(const Field& field) {
    return {field.acceleration[0], field.acceleration[1], field.acceleration[2], field.potential};
  }

  static void add(const Field& more, const Field& field, std::size_t count) {
    for (std::size_t k = 0; k < 4; ++k) {
      double *const from = columns_of(more)[k], *const to = columns_of(field)[k];
      for (std::size_t i = 0; from != nullptr && i < count; ++i) to[i] += from[i];
    }
  }

  // In the energy, the error of the potential at a heavy body is multiplied by its mass.
  void sum_light_at_heavy(const Field& of_light) {
    Particles places(light_.dim, heavy_rows_.size());
    for (std::size_t k = 0; k < places.size(); ++k) {
      for (std::size_t axis = 0; axis < static_cast<std::size_t>(places.dim); ++axis)
        places.position[axis][k] = light_.position[axis][heavy_rows_[k]];
      if (light_.softening != nullptr) places.softening.push_back(light_.softening[heavy_rows_[k]]);
    }
    FieldBuffer buffer;
    const Field exact = buffer.field(places.dim, places.size(), of_light.potential != nullptr);
    direct_->set_sources(light_);
    direct_->field_at(places.bodies(), exact);
    direct_->set_sources(heavy_);
    for (std::size_t column = 0; column < 4; ++column) {
      double *const from = columns_of(exact)[column], *const to = columns_of(of_light)[column];
      for (std::size_t k = 0; from != nullptr && k < places.size(); ++k)
        to[heavy_rows_[k]] = from[k];
    }
  }

  std::unique_ptr<ForceMethod> direct_, fast_;
  std::vector<std::uint32_t> heavy_rows_;
  std::vector<double> heavy_masses_, light_masses_;  // with 0 for the bodies of the other kind
  Bodies heavy_, light_;
  FieldBuffer buffer_;
};

}  // namespace

std::vector<std::uint32_t> heaviest_rows(const Bodies& bodies, std::size_t count) {
  std::vector<std::uint32_t> rows;
  const auto is_heavier = [&](std::uint32_t i, std::uint32_t j) {
    return bodies.mass[i] > bodies.mass[j];
  };
  for (std::uint32_t i = 0; i < bodies.count; ++i) {
    if (bodies.mass[i] <= 0 || (rows.size() == count && !is_heavier(i, rows.back()))) continue;
    rows.insert(std::upper_bound(rows.begin(), rows.end(), i, is_heavier), i);
    rows.resize(std::min(rows.size(), count));
  }
  return rows;
}

std::unique_ptr<ForceMethod> make_heavy_and_light(std::unique_ptr<ForceMethod> direct,
                                                  std::unique_ptr<ForceMethod> fast) {
  return std::make_unique<HeavyAndLight>(std::move(direct), std::move(fast));
}

}  // namespace galsim
