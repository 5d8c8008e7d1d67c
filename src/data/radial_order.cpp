#include "data/radial_order.h"

#include <algorithm>

namespace galsim {

RadialOrder::RadialOrder(const Bodies& bodies, const Rows& rows, const Vector3& centre,
                         const Vector3& axis) {
  entries_.reserve(rows.size());
  for (const std::uint32_t row : rows) {
    const auto& [x, y, z] = bodies.position;
    const Vector3 offset = difference({x[row], y[row], bodies.dim == 3 ? z[row] : 0}, centre);
    entries_.push_back({distance(offset, scaled(dot(offset, axis), axis)), bodies.mass[row], row});
  }
  std::sort(entries_.begin(), entries_.end(), [](const Entry& a, const Entry& b) {
    return a.radius != b.radius ? a.radius < b.radius : a.row < b.row;
  });
  long double enclosed = 0;
  for (Entry& entry : entries_) entry.enclosed = static_cast<double>(enclosed += entry.enclosed);
}

std::size_t RadialOrder::count_within(double radius) const {
  const auto is_within = [radius](const Entry& entry) { return entry.radius <= radius; };
  return static_cast<std::size_t>(
      std::partition_point(entries_.begin(), entries_.end(), is_within) - entries_.begin());
}

double RadialOrder::mass_within(double radius) const {
  const std::size_t count = count_within(radius);
  return count == 0 ? 0 : entries_[count - 1].enclosed;
}

Rows RadialOrder::nearest_rows(std::size_t count) const {
  Rows rows(std::min(count, entries_.size()));
  for (std::size_t k = 0; k < rows.size(); ++k) rows[k] = entries_[k].row;
  std::sort(rows.begin(), rows.end());
  return rows;
}

}  // namespace galsim
