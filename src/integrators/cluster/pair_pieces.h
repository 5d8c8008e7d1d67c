// A list of pairs, cut into pieces for the threads. The pieces of one round have no object in
// common, and the cuts depend on the pairs alone, so any number of threads gives the same bits.
#pragma once

#include <vector>

#include "integrators/encounters/close_pairs.h"

namespace galsim::cluster {

class PairPieces {
 public:
  // The first round has the pairs within each run of 1,024 places, the next those within runs twice
  // as long, and so on. Near places are near in space, so the last rounds have few.
  void cut_by_place(std::size_t places);
  // One round, whose pieces each have all the pairs of their objects.
  void cut_by_connection(std::size_t places);

  std::size_t piece_count() const { return cuts_.size() - 1; }

  // Calls use(piece, its first pair, its end, worker).
  template <class Use>
  void for_each(ThreadPool& pool, const Use& use) {
    std::size_t first = 0;
    for (const std::size_t end : round_ends_) {
      pool.for_each(end - first, [&](std::size_t k, std::size_t worker) {
        const std::size_t piece = first + k;
        use(piece, pairs.data() + cuts_[piece], pairs.data() + cuts_[piece + 1], worker);
      });
      first = end;
    }
  }

  std::vector<RowPair> pairs;  // of places

 private:
  template <class KeyOf>
  void sort_by(std::size_t keys, const KeyOf& key_of);

  std::vector<std::size_t> cuts_{0}, round_ends_;
  std::vector<RowPair> spare_;
};

}  // namespace galsim::cluster
