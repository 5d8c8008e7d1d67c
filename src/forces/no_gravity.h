// The force method for G = 0, where summing over the pairs would be wasted work.
#pragma once

#include <algorithm>

#include "forces/force_method.h"

namespace galsim {

class NoGravity final : public ForceMethod {
 public:
  void set_sources(const Bodies& sources) override { sources_ = sources; }
  void field_at_sources(const Field& field) override { field_at(sources_, field); }
  void field_at(const Points& points, const Field& field) override {
    const auto dim = static_cast<std::size_t>(points.dim);
    for (std::size_t axis = 0; axis < dim; ++axis)
      std::fill_n(field.acceleration[axis], points.count, 0);
    if (field.potential != nullptr) std::fill_n(field.potential, points.count, 0);
    if (field.tidal != nullptr) std::fill_n(field.tidal, points.count * dim * dim, 0);
  }
  std::uint64_t interactions() const override { return 0; }

 private:
  Points sources_;
};

}  // namespace galsim
