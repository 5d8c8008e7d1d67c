#include "view/selection.h"

namespace galsim {

Types types_in(const Particles& particles) {
  Types types;
  for (std::size_t i = 0; i < particles.size(); ++i) types[type_of(particles, i)] = true;
  return types;
}

Rows rows_of(const Particles& particles, const Types& types) {
  Rows rows;
  for (std::uint32_t i = 0; i < particles.size(); ++i) {
    if (types[type_of(particles, i)]) rows.push_back(i);
  }
  return rows;
}

Particles for_drawing(const Particles& particles, const Rows& rows, std::size_t most) {
  const std::size_t count = std::min(rows.size(), most);
  const auto take = [&](const auto& from, auto& to) {
    to.resize(from.empty() ? 0 : count);
    for (std::size_t k = 0; k < to.size(); ++k) to[k] = from[rows[k * rows.size() / count]];
  };
  Particles chosen(particles.dim, count);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    take(particles.position[axis], chosen.position[axis]);
  }
  take(particles.mass, chosen.mass);
  take(particles.brightness, chosen.brightness);
  take(particles.type, chosen.type);
  return chosen;
}

}  // namespace galsim
