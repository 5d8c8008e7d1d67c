// A vector in space. In two dimensions its last component is 0.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace galsim {

using Vector3 = std::array<double, 3>;

inline double length(const Vector3& v) { return std::hypot(v[0], v[1], v[2]); }

inline Vector3 vector_at(const std::array<std::vector<double>, 3>& axes, std::size_t i) {
  return {axes[0][i], axes[1][i], axes[2].empty() ? 0 : axes[2][i]};
}

// The same for a view of three dimensions.
inline Vector3 vector_at(const std::array<const double*, 3>& axes, std::size_t i) {
  return {axes[0][i], axes[1][i], axes[2][i]};
}

inline void set_vector(std::array<std::vector<double>, 3>& axes, std::size_t i, const Vector3& v) {
  for (std::size_t axis = 0; axis < (axes[2].empty() ? 2U : 3U); ++axis) axes[axis][i] = v[axis];
}

// Squares that neither overflow nor underflow need no hypot, which is slow.
inline double distance(const Vector3& a, const Vector3& b) {
  const double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2], square = x * x + y * y + z * z;
  return square > 1e-280 && square < 1e280 ? std::sqrt(square) : std::hypot(std::hypot(x, y), z);
}

inline Vector3 difference(const Vector3& a, const Vector3& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}
// a + factor b.
inline Vector3 plus(const Vector3& a, double factor, const Vector3& b) {
  return {a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]};
}
inline Vector3 scaled(double factor, const Vector3& v) {
  return {factor * v[0], factor * v[1], factor * v[2]};
}
inline Vector3 cross(const Vector3& a, const Vector3& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
inline double dot(const Vector3& a, const Vector3& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

}  // namespace galsim
