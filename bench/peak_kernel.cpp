#include "peak_kernel.h"

#include "simd/pack.h"

namespace galsim {

template <Isa isa>
std::size_t keep_multipliers_busy() {
  constexpr std::size_t chains = 12, rounds = 10000;
  volatile double opaque = 1;
  auto pack = make_pack<chains>([&](std::size_t) { return broadcast<Vector<double>>(opaque); });
  const double factor = opaque;
  for (std::size_t round = 0; round < rounds; ++round) pack = pack * factor;
  for (const Vector<double>& row : pack.row) opaque = sum_lanes(row);
  return chains * rounds * lanes<double>;
}

template std::size_t keep_multipliers_busy<this_isa>();

}  // namespace galsim
