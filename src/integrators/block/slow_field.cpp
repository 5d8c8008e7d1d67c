#include "integrators/block/slow_field.h"

#include "forces/choice.h"
#include "integrators/block/rows.h"

namespace galsim::block {
namespace {

struct Counts {
  // The direct sum takes each slow pair once, and a mixed pair twice.
  double direct_pairs() const {
    return slow_masses * (slow - slow_masses / 2 + fast) + fast_masses * slow;
  }

  double slow, fast, slow_masses, fast_masses;
};

Counts counts_of(const Bodies& slow, const Bodies& fast, Ranks* ranks) {
  double counts[] = {static_cast<double>(slow.count), static_cast<double>(fast.count),
                     static_cast<double>(census_of(slow).massive),
                     static_cast<double>(census_of(fast).massive)};
  if (ranks != nullptr) ranks->sum(counts, std::size(counts));
  return {counts[0], counts[1], counts[2], counts[3]};
}

}  // namespace

std::uint64_t SlowField::evaluate(const Bodies& bodies, std::size_t slow_count,
                                  const Field& field) {
  const Bodies slow = rows_of(bodies, 0, slow_count),
               fast = rows_of(bodies, slow_count, bodies.count);
  const Counts all = counts_of(slow, fast, ranks_);
  const bool is_direct_quicker = all.direct_pairs() < crossover_ / 2 * (all.slow + all.fast);
  ForceMethod& method = is_direct_quicker ? direct_ : method_;
  if (method.evaluate_slow(bodies, slow_count, field)) return method.work();
  method.evaluate(slow, field);
  std::uint64_t work = method.work();
  if (all.fast == 0) return work;
  method.field_at(fast, rows_from(field, slow_count));
  work += method.work();
  const Field part = part_.field(bodies.dim, slow_count);
  method.set_sources(fast);
  method.field_at(slow, part);
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(bodies.dim); ++axis) {
    for (std::size_t i = 0; i < slow_count; ++i)
      field.acceleration[axis][i] += part.acceleration[axis][i];
  }
  return work + method.work();
}

}  // namespace galsim::block
