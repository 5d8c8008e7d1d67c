// Copies particles from a reader to a writer, a chunk at a time.
#include <algorithm>
#include <array>
#include <utility>

#include "parallel/thread_pool.h"
#include "particle_files.h"

namespace galsim {
namespace {

constexpr std::size_t chunk_size = 8192;  // so that it stays in the cache

void read_chunk(ParticleReader& input, std::size_t k, Particles& chunk) {
  const std::size_t first = k * chunk_size;
  input.read(first, std::min(chunk_size, input.contents().count - first), chunk);
}

// Of one thread, if there is no second one to be had.
ThreadPool pool_of(std::size_t threads) try {
  return ThreadPool(std::min(threads, available_cores()));
} catch (const Error&) {
  return ThreadPool(1);
}

}  // namespace

void convert(ParticleReader& input, const std::string& path, Format to) {
  if (to == Format::hdf5) check_units(input);
  const std::unique_ptr<ParticleWriter> writer = create_particles(path, to, input.contents());
  const std::size_t count = divide_up(input.contents().count, chunk_size);
  // The HDF5 library serves only the calling thread, which therefore does all the reading.
  ThreadPool pool = pool_of(count > 1 && to != Format::hdf5 ? 2 : 1);
  std::array<Particles, 2> chunks;
  // One chunk is read while the one before it is written.
  for (std::size_t k = 0; k <= count; ++k) {
    bool is_read = k == count;
    const auto read = [&] {
      if (!std::exchange(is_read, true)) read_chunk(input, k, chunks[k % 2]);
    };
    pool.for_each(2, [&](std::size_t piece, std::size_t worker) {
      if (piece == 0 && worker == 0) read();
      if (piece == 1 && k > 0) writer->write(chunks[(k - 1) % 2]);
    });
    read();  // if the other thread took both pieces
  }
  writer->commit();
}

}  // namespace galsim
