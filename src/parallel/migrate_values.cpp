#include "parallel/migrate_values.h"

#include <algorithm>
#include <unordered_map>

namespace galsim {
namespace {

using Indices = std::vector<std::uint32_t>;

std::vector<Parcel> one_for_each(const Ranks& ranks) {
  std::vector<Parcel> parcels;
  for (std::size_t rank = 0; rank < ranks.size(); ++rank) parcels.emplace_back(rank);
  return parcels;
}

std::vector<Parcel> send(Ranks& ranks, std::vector<Parcel> parcels) {
  drop_empty(parcels);
  return ranks.exchange(std::move(parcels));
}

bool holds(const Indices& indices, std::uint32_t index) {
  return std::binary_search(indices.begin(), indices.end(), index);
}

}  // namespace

// Neither of a particle's two ranks knows the other, so they meet at a third, which its index
// names.
void migrate_values(Ranks& ranks, const Indices& before, const Indices& now,
                    const std::vector<std::vector<double>*>& columns) {
  const auto row_of = [&](std::uint32_t index) {
    return static_cast<std::size_t>(std::lower_bound(now.begin(), now.end(), index) - now.begin());
  };
  std::vector<Parcel> requests = one_for_each(ranks), offers = one_for_each(ranks);
  for (const std::uint32_t index : now) {
    if (!holds(before, index)) requests[index % ranks.size()].put(index);
  }
  std::vector<std::vector<double>> moved(columns.size(), std::vector<double>(now.size()));
  for (std::size_t row = 0; row < before.size(); ++row) {
    Parcel& offer = offers[before[row] % ranks.size()];
    const bool stays = holds(now, before[row]);
    const std::size_t new_row = row_of(before[row]);
    if (!stays) offer.put(before[row]);
    for (std::size_t c = 0; c < columns.size(); ++c)
      stays ? void(moved[c][new_row] = (*columns[c])[row]) : offer.put((*columns[c])[row]);
  }

  std::unordered_map<std::uint32_t, std::size_t> owners;
  for (Parcel& request : send(ranks, std::move(requests))) {
    while (request.taken < request.words.size())
      owners[request.get<std::uint32_t>()] = request.rank;
  }
  std::vector<Parcel> deliveries = one_for_each(ranks);
  for (Parcel& offer : send(ranks, std::move(offers))) {
    while (offer.taken < offer.words.size()) {
      const auto index = offer.get<std::uint32_t>();
      Parcel& delivery = deliveries[owners.at(index)];
      delivery.put(index);
      for (std::size_t c = 0; c < columns.size(); ++c) delivery.put(offer.get<double>());
    }
  }
  for (Parcel& delivery : send(ranks, std::move(deliveries))) {
    while (delivery.taken < delivery.words.size()) {
      const std::size_t row = row_of(delivery.get<std::uint32_t>());
      for (std::vector<double>& column : moved) column[row] = delivery.get<double>();
    }
  }
  for (std::size_t c = 0; c < columns.size(); ++c) *columns[c] = std::move(moved[c]);
}

}  // namespace galsim
