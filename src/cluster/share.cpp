#include "cluster/share.h"

#include <algorithm>
#include <numeric>

#include "formats/contents.h"
#include "parallel/buffer.h"
#include "parallel/sort.h"
#include "solver.h"

namespace galsim {
namespace {

template <class T>
std::vector<T> make_column(std::size_t count) {
  std::vector<T> column;
  reserve_huge(column, count);
  column.resize(count);
  return column;
}

// Who leaves a rank, and where in its arrays the newcomers go.
class Moves {
 public:
  Moves(Communicator& world, const std::vector<std::uint32_t>& index,
        const std::vector<std::uint32_t>& owner)
      : world_(world), counts_(world.size()) {
    for (const std::uint32_t rank : owner) ++counts_[rank];
    std::vector<std::size_t> next(world.size());
    const std::size_t staying = std::exchange(counts_[world.rank()], 0);
    std::exclusive_scan(counts_.begin(), counts_.end(), next.begin(), std::size_t{0});
    next[world.rank()] = leaving_ = owner.size() - staying;
    by_owner_.resize(owner.size());
    for (std::uint32_t i = 0; i < owner.size(); ++i) by_owner_[next[owner[i]]++] = i;
    plan_merge(index, send(index));
  }

  template <class T>
  void apply(std::vector<T>& column) {
    const std::vector<T> arrived = send(column);
    const T* const from[] = {column.data(), arrived.data()};
    std::vector<T> merged = make_column<T>(origin_.size());
    for (std::size_t k = 0; k < merged.size(); ++k) {
      merged[k] = from[origin_[k] >> 31][origin_[k] & ~newcomer];
    }
    column.swap(merged);
  }

 private:
  static constexpr std::uint32_t newcomer = 1U << 31;

  template <class T>
  std::vector<T> send(const std::vector<T>& column) {
    std::vector<T> outgoing = make_column<T>(leaving_);
    for (std::size_t k = 0; k < leaving_; ++k) outgoing[k] = column[by_owner_[k]];
    return world_.all_to_all_v(outgoing.data(), counts_).values;
  }

  void plan_merge(const std::vector<std::uint32_t>& index,
                  const std::vector<std::uint32_t>& arrived) {
    std::vector<std::uint64_t> keys(arrived.size());
    for (std::size_t k = 0; k < keys.size(); ++k) keys[k] = std::uint64_t{arrived[k]} << 32 | k;
    if (!std::is_sorted(keys.begin(), keys.end())) {
      std::vector<std::uint64_t> spare(keys.size());
      radix_sort(keys.data(), spare.data(), keys.size());
    }
    origin_.reserve(by_owner_.size() - leaving_ + keys.size());
    std::size_t staying = leaving_;
    for (const std::uint64_t key : keys) {
      for (; staying < by_owner_.size() && index[by_owner_[staying]] < key >> 32; ++staying) {
        origin_.push_back(by_owner_[staying]);
      }
      origin_.push_back(static_cast<std::uint32_t>(key) | newcomer);
    }
    origin_.insert(origin_.end(), by_owner_.data() + staying, by_owner_.data() + by_owner_.size());
  }

  Communicator& world_;
  std::vector<std::size_t> counts_;  // of those that leave for each rank
  std::size_t leaving_ = 0;
  std::vector<std::uint32_t> by_owner_;  // the places of those that leave, then of those that stay
  std::vector<std::uint32_t> origin_;    // of each particle afterwards: an old place or a newcomer
};

}  // namespace

Share read_share(const Communicator& world, ParticleReader& input, bool with_motion) {
  const Contents& contents = input.contents();
  Share share{
      {}, {}, contents.count, with_motion ? schema_of(contents) : Schema{contents.dim, {}, false}};
  if (!with_motion && contents.has_softenings) share.schema.optional.emplace_back("softening");
  const std::size_t first = share.total * world.rank() / world.size();
  const std::size_t end = share.total * (world.rank() + 1) / world.size();
  input.read(first, end - first, share.particles);
  if (!with_motion) drop_motion(share.particles);
  share.index.resize(end - first);
  std::iota(share.index.begin(), share.index.end(), static_cast<std::uint32_t>(first));
  return share;
}

void migrate(Communicator& world, Share& share, const std::vector<std::uint32_t>& owner) {
  const auto leaves = [&](std::uint32_t rank) { return rank != world.rank(); };
  if (world.sum(std::count_if(owner.begin(), owner.end(), leaves)) == 0) return;
  Moves moves(world, share.index, owner);
  moves.apply(share.index);
  for_each_column(
      share.schema, [&](const std::string& /*name*/, auto& column) { moves.apply(column); },
      share.particles);
}

void stream_to_first(Communicator& world, const Share& share, const Field* field,
                     const Domain::Sink& sink) {
  constexpr std::size_t chunk_size = 65536;
  const std::size_t total = share.total;
  Particles chunk;
  chunk.dim = share.schema.dim;
  const auto dim = static_cast<std::size_t>(chunk.dim);
  Forces forces;
  std::vector<std::size_t> counts(world.size());
  for (std::size_t first = 0, begin = 0; first < total; first += chunk_size, begin += counts[0]) {
    const std::uint32_t* own = share.index.data() + begin;
    counts[0] = static_cast<std::size_t>(
        std::lower_bound(own, share.index.data() + share.index.size(), first + chunk_size) - own);
    const std::vector<std::uint32_t> places = world.all_to_all_v(own, counts).values;
    const auto collect = [&](const auto* values, auto& column, std::size_t width = 1) {
      std::vector<std::size_t> lengths = counts;
      lengths[0] *= width;
      const auto arrived = world.all_to_all_v(values + begin * width, lengths).values;
      column.resize(places.size() * width);
      for (std::size_t k = 0; k < places.size(); ++k) {
        for (std::size_t n = 0; n < width; ++n)
          column[(places[k] - first) * width + n] = arrived[k * width + n];
      }
    };
    for_each_column(
        share.schema,
        [&](const std::string& /*name*/, const auto& from, auto& to) { collect(from.data(), to); },
        share.particles, chunk);
    for (std::size_t axis = 0; field && axis < dim; ++axis) {
      collect(field->acceleration[axis], forces.acceleration[axis]);
    }
    if (field && field->potential != nullptr) collect(field->potential, forces.potential);
    if (field && field->tidal != nullptr) collect(field->tidal, forces.tidal, dim * dim);
    if (world.is_first()) sink(chunk, field ? forces.field() : Field{});
  }
}

}  // namespace galsim
