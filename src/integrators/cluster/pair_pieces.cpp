#include "integrators/cluster/pair_pieces.h"

#include <numeric>

#include "integrators/encounters/disjoint_sets.h"

namespace galsim::cluster {

// A counting sort, which leaves a cut around the pairs of each key.
template <class KeyOf>
void PairPieces::sort_by(std::size_t keys, const KeyOf& key_of) {
  cuts_.assign(keys + 2, 0);
  for (const RowPair& pair : pairs) ++cuts_[key_of(pair) + 2];
  std::partial_sum(cuts_.begin(), cuts_.end(), cuts_.begin());
  spare_.resize(pairs.size());
  for (const RowPair& pair : pairs) spare_[cuts_[key_of(pair) + 1]++] = pair;
  cuts_.pop_back();
  pairs.swap(spare_);
}

void PairPieces::cut_by_place(std::size_t places) {
  constexpr unsigned run_bits = 10;
  round_ends_.clear();
  for (std::size_t runs = divide_up(places, 1U << run_bits), end = 0;; runs = divide_up(runs, 2)) {
    round_ends_.push_back(end += runs);
    if (runs <= 1) break;
  }
  sort_by(round_ends_.back(), [&](const RowPair& pair) -> std::size_t {
    const std::uint32_t a = pair.first >> run_bits, b = pair.second >> run_bits;
    if (a == b) return a;
    const auto round = static_cast<unsigned>(32 - __builtin_clz(a ^ b));
    return round_ends_[round - 1] + (a >> round);
  });
}

void PairPieces::cut_by_connection(std::size_t places) {
  constexpr unsigned run_bits = 6;  // a piece has the sets whose first places are in one such run
  DisjointSets sets(places);
  for (const auto& [i, j] : pairs) sets.join(i, j);
  round_ends_ = {divide_up(places, 1U << run_bits)};
  sort_by(round_ends_[0],
          [&](const RowPair& pair) { return sets.root_of(pair.first) >> run_bits; });
}

}  // namespace galsim::cluster
