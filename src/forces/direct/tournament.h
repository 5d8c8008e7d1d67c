// Shares out all the pairs of a list among threads. The list is cut into tiles, which meet each
// other in the rounds of a tournament. No tile plays twice in a round, so threads never share a
// sum, and every sum grows in one fixed order.
#pragma once

#include "parallel/thread_pool.h"

namespace galsim {

// A stretch of a list. Both ends are multiples of the list's padding.
struct Tile {
  std::size_t begin, end;
};

// Zeroes the arrays in `sums`, and calls play(rows, columns) for each tile with itself and with
// every other.
template <class Sums, class Play>
void play_tournament(ThreadPool& pool, std::size_t count, std::size_t tile_size,
                     std::size_t padding, const Sums& sums, const Play& play) {
  const std::size_t vectors = divide_up(count, padding),
                    tiles = round_up(divide_up(count, tile_size), 4);
  const auto tile = [&](std::size_t t) {
    return Tile{vectors * t / tiles * padding, vectors * (t + 1) / tiles * padding};
  };
  pool.for_each(tiles, [&](std::size_t t, std::size_t /*worker*/) {
    for (auto* sum : sums) std::fill(sum + tile(t).begin, sum + tile(t).end, 0);
    play(tile(t), tile(t));
  });
  // The last tile stays put while the others turn on a circle.
  for (std::size_t round = 0, circle = tiles - 1; round + 1 < tiles; ++round) {
    pool.for_each(tiles / 2, [&](std::size_t match, std::size_t /*worker*/) {
      const Tile columns = tile(match == 0 ? circle : (round + circle - match) % circle);
      if (columns.begin < columns.end) play(tile((round + match) % circle), columns);
    });
  }
}

}  // namespace galsim
