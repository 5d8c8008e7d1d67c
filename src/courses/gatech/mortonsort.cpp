// mortonsort: the Morton keys of a random cluster, in order.
#include <bitset>
#include <cstdlib>

#include "courses/course.h"
#include "courses/gatech/lab.h"
#include "courses/grid.h"
#include "parallel/sort.h"
#include "tree/morton.h"

namespace galsim::gatech {
namespace {

int sort_keys(const Flags& flags) {
  const std::size_t count = count_like_atoi("-n", flags.at('n'));
  std::srand(static_cast<unsigned>(like_atoi("-s", flags.at('s'))));
  const Cluster cluster(count, like_atof("-r", flags.at('r')));
  Output output(flags);

  ThreadPool pool(omp_threads());
  const Grid<2> grid(bounding_box<2>(pool, cluster.bodies()).cube(), Halving::quantised);
  std::vector<std::uint64_t> keys(count), spare(count);
  pool.for_ranges(count, streaming_range, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      keys[i] = spread_bits<2, 32>(grid.bits(0, cluster.x[i], 0, 32)) |
                spread_bits<2, 32>(grid.bits(1, cluster.y[i], 0, 32)) << 1;
    }
  });
  ParallelSort()(pool, keys.data(), spare.data(), count);

  for (const std::uint64_t key : keys) output.write(std::bitset<64>(key).to_string() + "\n");
  return output.finish();
}

}  // namespace
}  // namespace galsim::gatech

int main(int argc, char** argv) {
  using namespace galsim::gatech;
  return run_with_flags("mortonsort",
                        {{'n', "10", "the number of bodies"},
                         {'s', "5", "the seed"},
                         {'r', "2e-5", "the radius of the cluster"},
                         {'o', "", "a file, in place of the standard output"}},
                        argc, argv, sort_keys);
}
