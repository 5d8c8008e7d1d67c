#include "integrators/block/slow_field.h"

#include "forces/choice.h"
#include "integrators/block/rows.h"

namespace galsim::block {

// The direct sum takes each slow pair once, and a mixed pair twice.
bool SlowField::is_direct_quicker(const Bodies& slow, const Bodies& fast) const {
  const auto massive = [](const Bodies& bodies) {
    return static_cast<double>(census_of(bodies).massive);
  };
  const auto slow_count = static_cast<double>(slow.count),
             fast_count = static_cast<double>(fast.count);
  const double slow_masses = massive(slow);
  const double pairs =
      slow_masses * (slow_count - slow_masses / 2 + fast_count) + massive(fast) * slow_count;
  return pairs < crossover_ / 2 * (slow_count + fast_count);
}

void SlowField::evaluate(const Bodies& bodies, std::size_t slow_count, const Field& field) {
  const Bodies slow = rows_of(bodies, 0, slow_count),
               fast = rows_of(bodies, slow_count, bodies.count);
  ForceMethod& method = is_direct_quicker(slow, fast) ? direct_ : method_;
  if (method.evaluate_slow(bodies, slow_count, field)) return;
  method.evaluate(slow, field);
  if (fast.count == 0) return;
  method.field_at(fast, rows_from(field, slow_count));
  const Field part = part_.field(bodies.dim, slow_count);
  method.set_sources(fast);
  method.field_at(slow, part);
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(bodies.dim); ++axis) {
    for (std::size_t i = 0; i < slow_count; ++i)
      field.acceleration[axis][i] += part.acceleration[axis][i];
  }
}

}  // namespace galsim::block
