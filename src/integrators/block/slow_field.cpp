#include "integrators/block/slow_field.h"

#include <cmath>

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

void cancel_net_force(ThreadPool& pool, Ranks& ranks, const Bodies& bodies, const Field& field) {
  const auto dim = static_cast<std::size_t>(bodies.dim);
  const auto signed_size = [&](std::size_t i) {
    double size = 0;
    for (std::size_t axis = 0; axis < dim; ++axis) size += std::abs(field.acceleration[axis][i]);
    return std::copysign(size, bodies.mass[i]);
  };
  using Sums = std::array<double, 4>;  // of the forces, and of their sizes
  const auto sum_range = [&](std::size_t begin, std::size_t end) {
    Sums part{};
    for (std::size_t i = begin; i < end; ++i) {
      for (std::size_t axis = 0; axis < dim; ++axis)
        part[axis] += bodies.mass[i] * field.acceleration[axis][i];
      part[3] += bodies.mass[i] * signed_size(i);
    }
    return part;
  };
  Sums sums = pool.reduce<Sums>(bodies.count, sum_range, [](Sums& whole, const Sums& part) {
    for (std::size_t k = 0; k < whole.size(); ++k) whole[k] += part[k];
  });
  ranks.sum(sums.data(), sums.size());
  if (!(sums[3] > 0)) return;
  pool.for_ranges(bodies.count, streaming_range, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const double share = signed_size(i) / sums[3];
      for (std::size_t axis = 0; axis < dim; ++axis)
        field.acceleration[axis][i] -= share * sums[axis];
    }
  });
}

}  // namespace galsim::block
