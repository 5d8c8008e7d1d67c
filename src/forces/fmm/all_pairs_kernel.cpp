#include "forces/fmm/all_pairs.h"
#include "forces/law_kernels.h"

namespace galsim::fmm {
namespace {

using V = Vector<float>;
constexpr std::size_t width = length<V>;

// A few rows at once share each load and store of the columns.
template <class AnyLaw, std::size_t D>
[[gnu::flatten]] void add_tile(const AnyLaw law, const MassList<D, float>& list, Tile rows,
                               Tile columns, const std::array<float*, D + 1> sums) {
  constexpr std::size_t count = 4;
  using Rows = Pack<V, count>;
  const float* const masses = list.mass.data();
  std::array<const float*, D> positions;
  for (std::size_t axis = 0; axis < D; ++axis) positions[axis] = list.position[axis].data();
  for (std::size_t i = rows.begin; i < rows.end; i += count) {
    const auto of_rows = [i](const float* values) {
      return make_pack<count>([&](std::size_t row) { return broadcast<V>(values[i + row]); });
    };
    Rows position[D], totals[D + 1] = {};
    for (std::size_t axis = 0; axis < D; ++axis) position[axis] = of_rows(positions[axis]);
    const Rows row_mass = of_rows(masses) * float{AnyLaw::gain};
    const auto meet = [&](std::size_t j, auto holds_rows) {
      Rows offset[D];
      for (std::size_t axis = 0; axis < D; ++axis)
        offset[axis] = load<V>(positions[axis] + j) - position[axis];
      const V mass = load<V>(masses + j);
      Rows factor = factor_at_offset(law, mass, offset, least_r2<float>) * row_mass;
      // In the vector that holds the rows, each meets only the particles after it.
      for (std::size_t row = 0; holds_rows && row < count; ++row)
        factor.row[row] =
            lane_numbers<V>() > static_cast<float>(i + row - j) ? factor.row[row] : V{};
        // The multipliers bound this loop, so the sums are left to the adders.
#pragma GCC unroll 4
      for (std::size_t n = 0; n <= D; ++n) {
        const Rows terms =
            each_row(n < D ? factor * offset[n % D] : factor, [](V v) { return unfused(v); });
        totals[n] = totals[n] + terms;
        V column = load<V>(sums[n] + j);
        for (const V& term : terms.row) column = n < D ? column - term : column + term;
        store(sums[n] + j, column);
      }
    };
    std::size_t j = columns.begin;
    if (rows.begin == columns.begin) {
      meet(i / width * width, std::true_type());
      j = i / width * width + width;
    }
    for (; j < columns.end; j += width) meet(j, std::false_type());
#pragma GCC unroll 4
    for (std::size_t n = 0; n <= D; ++n) {
#pragma GCC unroll 4
      for (std::size_t row = 0; row < count; ++row)
        sums[n][i + row] += sum_lanes(totals[n].row[row]);
    }
  }
}

}  // namespace

template <Isa isa, std::size_t D>
void add_float_pairs(const P2pSettings& settings, const MassList<D, float>& list, Tile rows,
                     Tile columns, const std::array<float*, D + 1>& sums) {
  const auto add = [&](const auto& law) { add_tile(law, list, rows, columns, sums); };
  if (settings.precision == Precision::rough)
    return with_law<Math<Precision::rough>>(settings.law, settings.softening, add);
  with_law<Math<Precision::single>>(settings.law, settings.softening, add);
}

template void add_float_pairs<this_isa, 2>(const P2pSettings&, const MassList<2, float>&, Tile,
                                           Tile, const std::array<float*, 3>&);
template void add_float_pairs<this_isa, 3>(const P2pSettings&, const MassList<3, float>&, Tile,
                                           Tile, const std::array<float*, 4>&);

}  // namespace galsim::fmm
