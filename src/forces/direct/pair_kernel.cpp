#include "forces/direct/pair_kernel.h"

#include "forces/law_kernels.h"

namespace galsim {
namespace {

using V = Vector<double>;
constexpr std::size_t width = lanes<double>;
using Fine = Math<Precision::fine>;

// An interaction is a long chain of dependent operations, with many values in flight. A core keeps
// busier if a batch of them goes through each stage in a loop of its own.
enum class Stages {
  one,
  roots_first,      // for a law with both a root and a division
  many,             // sixteen registers cannot hold a whole interaction of four rows
  one_of_two_rows,  // but they can that of two, which is enough for a law without a root
};

template <class Law, bool has_softenings>
constexpr Stages stages_for() {
  if (this_isa == Isa::baseline) return Stages::one;
  if (std::is_same_v<Law, UppsalaLaw<Fine>> && !has_softenings) return Stages::roots_first;
  if (this_isa != Isa::avx2) return Stages::one;
  return std::is_same_v<Law, SudParisLaw<Fine>> ? Stages::one_of_two_rows : Stages::many;
}

template <std::size_t D>
struct Arrays {
  const double* position[D];
  const double *mass, *softening;
  double* force[D];
};

// A few rows at once: they share each load and store of the columns, and hide each other's latency.
template <bool has_softenings, class Law, std::size_t D>
class RowBlock {
  static constexpr Stages stages = stages_for<Law, has_softenings>();
  static constexpr bool is_short = stages == Stages::one_of_two_rows;
  static constexpr double gain = stages == Stages::roots_first ? Fine::root_gain : Law::gain;
  static constexpr std::size_t batch = 32;

 public:
  static constexpr std::size_t size = this_isa == Isa::baseline || is_short ? 2 : 4;

  RowBlock(const Law& law, const Arrays<D>& arrays, std::size_t first)
      : law_(law), arrays_(arrays), first_(first), mass_(of_rows(arrays.mass) * gain) {
    for (std::size_t axis = 0; axis < D; ++axis) position_[axis] = of_rows(arrays.position[axis]);
  }

  // Adds each pair's force to its column at once, and keeps it for its row.
  void meet(std::size_t begin, std::size_t end) {
    if constexpr (stages == Stages::roots_first || stages == Stages::many) {
      for (std::size_t j = begin; j < end; j += batch * width)
        meet_in_stages(j, std::min(batch, (end - j) / width));
    } else {
      for (std::size_t j = begin; j < end; j += width) {
        Rows offset[D];
        const Rows factor = factor_at(j, r2_at(j, offset));
        for (std::size_t axis = 0; axis < D; ++axis)
          add_force(j, axis, factor * offset[axis], force_[axis]);
      }
    }
  }

  void add_to_rows(std::size_t axis) const {
    for (std::size_t row = 0; row < size; ++row)
      arrays_.force[axis][first_ + row] += sum_lanes(force_[axis].row[row]);
  }

 private:
  using Rows = Pack<V, size>;

  void meet_in_stages(std::size_t j, std::size_t count) {
    Rows staged[batch], offset[D];
    if constexpr (stages == Stages::roots_first) {
      for (std::size_t k = 0; k < count; ++k)
        staged[k] = law_.softened_cube(r2_at(j + k * width, offset));
      for (std::size_t k = 0, at = j; k < count; ++k, at += width) {
        const Rows factor = divide_in_twos(load<V>(arrays_.mass + at), mass_, staged[k]);
        for (std::size_t axis = 0; axis < D; ++axis)
          add_force(at, axis, factor * offset_at(at, axis), force_[axis]);
      }
    } else {
      for (std::size_t k = 0; k < count; ++k) staged[k] = r2_at(j + k * width, offset);
      for (std::size_t k = 0; k < count; ++k) staged[k] = factor_at(j + k * width, staged[k]);
      for (std::size_t axis = 0; axis < D; ++axis) {
        Rows sum = force_[axis];
        for (std::size_t k = 0; k < count; ++k)
          add_force(j + k * width, axis, staged[k] * offset_at(j + k * width, axis), sum);
        force_[axis] = sum;
      }
    }
  }

  Rows of_rows(const double* values) const {
    return make_pack<size>([&](std::size_t row) { return broadcast<V>(values[first_ + row]); });
  }

  Rows offset_at(std::size_t j, std::size_t axis) const {
    return load<V>(arrays_.position[axis] + j) - position_[axis];
  }

  Rows r2_at(std::size_t j, Rows (&offset)[D]) const {
    for (std::size_t axis = 0; axis < D; ++axis) offset[axis] = offset_at(j, axis);
    return squared_length(offset);
  }

  Rows factor_at(std::size_t j, const Rows& r2) const {
    const V mass = load<V>(arrays_.mass + j);
    if constexpr (has_softenings) {
      return factor_by_softenings<Law>(mass * mass_, load<V>(arrays_.softening + j),
                                       of_rows(arrays_.softening), r2);
    }
    if constexpr (is_short) return law_.factor(mass * mass_, r2);
    return pair_factor(law_, mass, mass_, r2);
  }

  void add_force(std::size_t j, std::size_t axis, const Rows& product, Rows& sum) const {
    // One product and two sums leave more to the adders than two fused operations would.
    // Only the short loop has the multipliers to spare.
    const Rows force = each_row(product, [](V v) { return is_short ? v : unfused(v); });
    sum = sum + force;
    V column_force = load<V>(arrays_.force[axis] + j);
    for (const V& row : force.row) column_force -= row;
    store(arrays_.force[axis] + j, column_force);
  }

  const Law& law_;
  const Arrays<D>& arrays_;
  std::size_t first_;
  Rows mass_, position_[D], force_[D] = {};
};

template <bool has_softenings, class Law, std::size_t D>
[[gnu::flatten]] void add_tile(const Law law, const Arrays<D> arrays, Tile rows, Tile columns) {
  using Block = RowBlock<has_softenings, Law, D>;
  for (std::size_t i = rows.begin; i < rows.end; i += Block::size) {
    // Pairs within the vector that holds these rows come up from both sides, so what it gets as a
    // column is undone.
    const std::size_t own = i / width * width;
    V own_force[D];
    for (std::size_t axis = 0; axis < D; ++axis)
      own_force[axis] = load<V>(arrays.force[axis] + own);
    Block block(law, arrays, i);
    block.meet(rows.begin == columns.begin ? own : columns.begin, columns.end);
    for (std::size_t axis = 0; axis < D; ++axis) {
      store(arrays.force[axis] + own, own_force[axis]);
      block.add_to_rows(axis);
    }
  }
}

}  // namespace

template <Isa isa, std::size_t D>
void add_pair_forces(const P2pSettings& settings, const MassList<D, double>& list, Tile rows,
                     Tile columns, const std::array<double*, D>& force) {
  Arrays<D> arrays{{}, list.mass.data(), list.softening.data(), {}};
  for (std::size_t axis = 0; axis < D; ++axis) {
    arrays.position[axis] = list.position[axis].data();
    arrays.force[axis] = force[axis];
  }
  with_any_law<Fine>(settings.law, settings.softening, [&](const auto& law) {
    if constexpr (!is_uppsala_only) {
      if (list.has_softenings) return add_tile<true>(law, arrays, rows, columns);
    }
    add_tile<false>(law, arrays, rows, columns);
  });
}

template void add_pair_forces<this_isa, 2>(const P2pSettings&, const MassList<2, double>&, Tile,
                                           Tile, const std::array<double*, 2>&);
#ifndef GALSIM_UPPSALA_ONLY
template void add_pair_forces<this_isa, 3>(const P2pSettings&, const MassList<3, double>&, Tile,
                                           Tile, const std::array<double*, 3>&);
#endif

}  // namespace galsim
