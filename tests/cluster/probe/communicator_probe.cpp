// Makes every call of a Communicator under mpirun, and fails if a result is wrong. Each argument
// is a rank that then throws, while the others go on to their next call; with "busy" before its
// number, it throws while parcels are on their way.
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

// Some parcels are absent, some are relayed, and some go directly.
Words words_between(std::size_t from, std::size_t to) {
  const std::size_t lengths[] = {0, 3, 5000};
  return Words(lengths[(from + 2 * to) % 3], 100 * from + to);
}

std::vector<Parcel> parcels_for_all(const Communicator& world) {
  std::vector<Parcel> parcels;
  parcels.reserve(world.size());
  for (std::size_t r = 0; r < world.size(); ++r) {
    parcels.emplace_back(r, words_between(world.rank(), r));
  }
  drop_empty(parcels);
  return parcels;
}

void check_exchanges(Communicator& world) {
  const std::size_t rank = world.rank(), size = world.size();
  const std::vector<Parcel> parcels = parcels_for_all(world);
  std::vector<Words> expected(size), arrived(size);
  for (std::size_t r = 0; r < size; ++r) expected[r] = words_between(r, rank);
  for (const Parcel& parcel : world.exchange(parcels)) arrived.at(parcel.rank) = parcel.words;
  check(arrived == expected && world.exchange({}).empty(), "exchange");

  std::size_t calls = 0;
  arrived.assign(size, {});
  const auto work = [&] { ++calls, world.keep_parcels_moving(); };
  for (const Parcel& parcel : world.exchange_during(parcels, work)) {
    arrived.at(parcel.rank) = parcel.words;
  }
  check(arrived == expected && calls == 1, "exchange_during");

  Numbers joined;
  const std::vector<Parcel> shared = world.share(Parcel(0, Words(rank, rank)));
  for (std::size_t r = 0; r < size; ++r) {
    check(shared.at(r).rank == r && shared[r].words == Words(r, r), "share");
    joined.insert(joined.end(), r, r);
  }
  check(world.join(Numbers(rank, rank)) == joined, "join");

  Numbers news = world.is_first() ? Numbers{4, 5, 6} : Numbers{7};
  world.broadcast(news);
  check(news == Numbers{4, 5, 6}, "broadcast");
  check(world.sum(rank) == size * (size - 1) / 2, "sum");
  check(world.first_text(rank + 2 >= size ? std::to_string(rank) : "") ==
            std::to_string(size > 1 ? size - 2 : 0),
        "first_text");
}

}  // namespace
}  // namespace galsim

int main(int argc, char** argv) {
  return galsim::Communicator::run_program("probe", [&](galsim::Communicator& world) {
    galsim::check_exchanges(world);
    const std::string rank = std::to_string(world.rank());
    const auto fail_if_named = [&](const std::string& name) {
      for (int k = 1; k < argc; ++k) {
        if (argv[k] == name) throw galsim::Error("rank " + rank + " fails");
      }
    };
    world.exchange_during(galsim::parcels_for_all(world), [&] { fail_if_named("busy" + rank); });
    fail_if_named(rank);
    world.barrier();
    if (world.is_first()) std::printf("%zu ranks\n", world.size());
    return 0;
  });
}
