#include "cluster/input_order.h"

#include <algorithm>

#include "solver.h"

namespace galsim {
namespace {

// Calls use(this rank's values, their array in a chunk, the values for each particle).
template <class Use>
void for_each_array(const Share& share, const Field& field, Particles& chunk, Forces& forces,
                    const Use& use) {
  const auto dim = static_cast<std::size_t>(chunk.dim);
  for_each_column(
      share.schema(),
      [&](const std::string&, const auto& from, auto& to) { use(from.data(), to, 1); },
      share.particles, chunk);
  for (std::size_t axis = 0; field.acceleration[0] != nullptr && axis < dim; ++axis) {
    use(field.acceleration[axis], forces.acceleration[axis], 1);
  }
  if (field.potential != nullptr) use(field.potential, forces.potential, 1);
  if (field.tidal != nullptr) use(field.tidal, forces.tidal, dim * dim);
}

}  // namespace

void stream_in_input_order(Ranks& ranks, const Share& share, const Field& field,
                           std::size_t writers, const Domain::PlacedSink& sink) {
  constexpr std::size_t max_chunk = 65536;
  const std::size_t chunk_size = std::min(max_chunk, divide_up(share.total, writers));
  Particles chunk;
  chunk.dim = share.as_read.dim;
  Forces forces;
  const std::uint32_t *const index = share.index.data(), *const last = index + share.index.size();
  const std::uint32_t* next = index;
  for (std::size_t start = 0; start < share.total; start += writers * chunk_size) {
    std::vector<Parcel> parcels;
    while (next != last && *next < start + writers * chunk_size) {
      const std::size_t writer = (*next - start) / chunk_size;
      const auto begin = static_cast<std::size_t>(next - index);
      next = std::lower_bound(next, last, start + (writer + 1) * chunk_size);
      const std::size_t count = static_cast<std::size_t>(next - index) - begin;
      Parcel& parcel = parcels.emplace_back(writer);
      parcel.put(count);
      parcel.put(index + begin, count);
      for_each_array(share, field, chunk, forces, [&](auto* from, auto&, std::size_t width) {
        parcel.put(from + begin * width, count * width);
      });
    }

    parcels = ranks.exchange(std::move(parcels));
    if (parcels.empty()) continue;
    const std::size_t first = start + ranks.rank() * chunk_size;
    for (Parcel& parcel : parcels) {
      const auto places = parcel.get_list<std::vector<std::uint32_t>>();
      for_each_array(share, field, chunk, forces, [&](auto*, auto& to, std::size_t width) {
        to.resize(std::min(chunk_size, share.total - first) * width);
        for (const std::uint32_t place : places) {
          for (std::size_t n = 0; n < width; ++n) parcel.get(&to[(place - first) * width + n], 1);
        }
      });
    }
    sink(first, chunk, field.acceleration[0] != nullptr ? forces.field() : Field{});
  }
}

}  // namespace galsim
