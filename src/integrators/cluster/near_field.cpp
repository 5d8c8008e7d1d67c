#include "integrators/cluster/near_field.h"

namespace galsim::cluster {

// The neighbours of neighbours make one web through the core, which no thread could take by itself.
// The fast pairs are few enough to fall apart.
void NearField::evolve(Window step) {
  PairPieces& all = objects_.neighbours;
  std::vector<std::pair<RowPair*, RowPair*>> fast(all.piece_count());
  all.for_each(pool_, [&](std::size_t piece, RowPair* begin, RowPair* end, std::size_t worker) {
    fast[piece] = {workers_[worker].put_slow_first(begin, end, step), end};
  });
  fast_.pairs.clear();
  for (const auto& [begin, end] : fast) fast_.pairs.insert(fast_.pairs.end(), begin, end);
  fast_.cut_by_connection(objects_.at.size());

  const auto kick_slow = [&](PairSteps::Kick which) {
    all.for_each(pool_,
                 [&](std::size_t piece, RowPair* begin, RowPair* /*end*/, std::size_t worker) {
                   workers_[worker].kick(begin, fast[piece].first, step, which);
                 });
  };
  const auto evolve_fast = [&](double from) {
    fast_.for_each(pool_,
                   [&](std::size_t /*piece*/, RowPair* begin, RowPair* end, std::size_t worker) {
                     workers_[worker].evolve(begin, end, step.part(from, 0.5));
                   });
  };
  kick_slow(PairSteps::Kick::first), evolve_fast(0);
  kick_slow(PairSteps::Kick::middle), evolve_fast(0.5);
  kick_slow(PairSteps::Kick::last);
}

}  // namespace galsim::cluster
