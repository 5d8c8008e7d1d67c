// Makes every call of a Communicator under mpirun, and fails if a result is wrong. Each argument
// is a rank that then throws, while the others go on to their next call.
#include <cstdio>
#include <string>

#include "cluster/communicator.h"
#include "galsim_error.h"

namespace galsim {
namespace {

using Numbers = std::vector<std::size_t>;

void check(bool holds, const std::string& call) {
  if (!holds) throw Error(call + " gave a wrong result");
}

void check_exchanges(Communicator& world) {
  const std::size_t rank = world.rank(), size = world.size();
  Numbers gathered, counts, sent, expected;
  for (std::size_t r = 0; r < size; ++r) {
    gathered.insert(gathered.end(), r, r);
    counts.push_back(rank * r);
    sent.insert(sent.end(), rank * r, 100 * rank + r);
    expected.insert(expected.end(), rank * r, 100 * r + rank);
  }
  check(world.all_gather_v(Numbers(rank, rank)).values == gathered, "all_gather_v");
  check(world.all_gather_v(Numbers()).values.empty(), "all_gather_v of nothing");
  const auto received = world.all_to_all_v(sent.data(), counts);
  check(received.values == expected && received.counts == counts, "all_to_all_v");

  Numbers news = world.is_first() ? Numbers{4, 5, 6} : Numbers{7};
  world.broadcast(news);
  check(news == Numbers{4, 5, 6}, "broadcast");
  check(world.sum(rank) == size * (size - 1) / 2 && world.max(rank) == size - 1, "reduce");
  std::vector<std::uint64_t> sums{1, rank};
  world.sum_each(sums);
  check(sums[0] == size && sums[1] == size * (size - 1) / 2, "sum_each");
}

}  // namespace
}  // namespace galsim

int main(int argc, char** argv) {
  return galsim::Communicator::run_program("probe", [&](galsim::Communicator& world) {
    galsim::check_exchanges(world);
    const std::string rank = std::to_string(world.rank());
    for (int k = 1; k < argc; ++k) {
      if (argv[k] == rank) throw galsim::Error("rank " + rank + " fails");
    }
    world.barrier();
    if (world.is_first()) std::printf("%zu ranks\n", world.size());
    return 0;
  });
}
