#include "cluster/cluster_domain.h"

#include <algorithm>
#include <exception>
#include <map>

#include "cluster/curve.h"
#include "cluster/input_order.h"
#include "cluster/migration.h"

namespace galsim {
namespace {

// With fewer particles than this, a rank spends longer on its neighbours than on its own.
constexpr std::size_t least_per_rank = 512;

class ClusterDomain final : public Domain, SharedRows {
 public:
  explicit ClusterDomain(Communicator& world) : world_(world) {}

  Ranks& ranks() override { return world_; }
  SharedRows* shared_rows() override { return this; }

  void load(ParticleReader& input, bool with_motion) override {
    share_ = read_share(world_, input, with_motion);
    if (with_motion && world_.is_first()) labels_ = labels_in(input.contents());
  }

  Particles& particles() override { return share_.particles; }
  Labels& labels() override { return labels_; }
  std::size_t count() const override { return share_.total; }
  const std::uint32_t* input_indices() const override { return share_.index.data(); }

  void number_particles() override {
    Domain::number_particles();
    if (!share_.as_read.has("id")) share_.as_read.optional.emplace_back("id");
  }

  // The particles that stay are renumbered, so that the indices still run from 0 to the count.
  void remove(const Rows& indices) override {
    Rows rows;
    for (const std::uint32_t index : indices) {
      if (const auto row = row_of(index)) rows.push_back(static_cast<std::uint32_t>(*row));
    }
    erase_rows(share_.particles, rows);
    erase_rows(share_.index, rows);
    erase_rows(labels_, indices);
    for (std::uint32_t& index : share_.index) {
      const auto gone_before =
          std::lower_bound(indices.begin(), indices.end(), index) - indices.begin();
      index -= static_cast<std::uint32_t>(gone_before);
    }
    share_.total -= indices.size();
  }

  void arrange(ThreadPool& pool) override {
    traffic_before_ = world_.traffic();
    send_all(pool, owners_by(partition_at(0), pool, 0, share_.total).data());
  }

  void note_work(std::uint64_t work) override {
    const Traffic &now = world_.traffic(), &before = traffic_before_;
    loads_ = world_.join(
        std::vector{Load{work,
                         {now.bytes - before.bytes, now.messages - before.messages,
                          now.rounds - before.rounds, now.overhead - before.overhead}}});
  }

  void rebalance() override {
    std::vector<std::uint64_t> work;
    work.reserve(loads_.size());
    for (const Load& load : loads_) work.push_back(load.work);
    if (!work.empty()) partition_at(0).balance(work);
  }

  Boundaries boundaries() const override {
    Boundaries all{{0, CurvePartition(world_.size()).boundaries()}};
    for (const auto& [halvings, stretches] : partitions_) all[halvings] = stretches.boundaries();
    return all;
  }
  void restore_boundaries(const Boundaries& boundaries) override {
    if (boundaries.count(0) == 0 || boundaries.at(0).size() + 1 != world_.size()) return;
    for (const auto& [halvings, some] : boundaries) partition_at(halvings).restore_boundaries(some);
  }

  Spread spread() override {
    Spread spread{world_.size()};
    std::uint64_t total = 0;
    for (const auto& [work, traffic] : loads_) {
      total += work;
      spread.work = std::max<std::size_t>(spread.work, work);
      spread.overhead = std::max<std::size_t>(spread.overhead, traffic.overhead);
      spread.bytes_sent = std::max<std::size_t>(spread.bytes_sent, traffic.bytes);
      spread.messages_sent = std::max<std::size_t>(spread.messages_sent, traffic.messages);
      spread.rounds = traffic.rounds;
    }
    std::uint64_t longest = spread.work;
    if (const std::uint64_t of_levels = world_.sum(own_level_work_); of_levels > 0) {
      total = of_levels;
      longest = world_.sum(world_.is_first() ? longest_level_work_ : 0);
    }
    if (total > 0) {
      spread.imbalance = static_cast<double>(longest * world_.size()) / static_cast<double>(total);
    }
    return spread;
  }

  void stream(const Field& field, const Sink& sink) override {
    stream_to(1, field, [&](std::size_t /*first*/, const Particles& chunk, const Field& part) {
      sink(chunk, part);
    });
  }
  void stream_to(std::size_t writers, const Field& field, const PlacedSink& sink) override {
    std::exception_ptr failure;
    const auto until_it_fails = [&](std::size_t first, const Particles& chunk, const Field& part) {
      try {
        if (!failure) sink(first, chunk, part);
      } catch (const Error&) {
        failure = std::current_exception();
      }
    };
    stream_in_input_order(world_, share_, field, writers, until_it_fails);
    together([&] {
      if (failure) std::rethrow_exception(failure);
    });
  }

 private:
  struct Load {
    std::uint64_t work;
    Traffic traffic;
  };

  std::size_t total() const override { return share_.total; }
  std::vector<std::uint32_t>& indices() override { return share_.index; }

  bool is_too_small_to_share(std::size_t count) const override {
    return count < 2 * least_per_rank;
  }

  std::vector<std::uint32_t> choose_owners(ThreadPool& pool, std::size_t first,
                                           std::size_t count) override {
    if (is_too_small_to_share(count)) return std::vector<std::uint32_t>(indices().size() - first);
    return owners_by(partition_at(halvings_to(count)), pool, first, count);
  }

  void note_level_work(std::size_t count, std::uint64_t work) override {
    own_level_work_ += work;
    if (!is_too_small_to_share(count)) {
      const std::vector<std::uint64_t> all = world_.join(std::vector{work});
      partition_at(halvings_to(count)).balance(all);
      work = *std::max_element(all.begin(), all.end());
    }
    longest_level_work_ += work;
  }

  void send_all(ThreadPool& pool, const std::uint32_t* owners) override {
    migrate(world_, pool, share_, owners);
  }
  std::size_t send_rows(ThreadPool& pool, std::size_t begin, std::size_t end,
                        const std::uint32_t* owners) override {
    return migrate_rows(world_, pool, share_, begin, end, owners);
  }

  std::size_t halvings_to(std::size_t count) const {
    std::size_t halvings = 0;
    while (share_.total >> (halvings + 1) >= count) ++halvings;
    return halvings;
  }

  // Levels of block steps with about the same count are distributed alike, so they share a
  // partition.
  CurvePartition& partition_at(std::size_t halvings) {
    const std::size_t enough =
        std::max<std::size_t>(2, (share_.total >> halvings) / least_per_rank);
    const std::size_t ranks = halvings == 0 ? world_.size() : std::min(world_.size(), enough);
    return partitions_.try_emplace(halvings, ranks).first->second;
  }

  std::vector<std::uint32_t> owners_by(CurvePartition& partition, ThreadPool& pool,
                                       std::size_t first, std::size_t count) {
    Points points = share_.particles.bodies();
    points.count -= first;
    for (int axis = 0; axis < points.dim; ++axis) points.position.at(std::size_t(axis)) += first;
    return partition.find_owners(world_, pool, {points, share_.index.data() + first, count});
  }

  Communicator& world_;
  Share share_;
  Labels labels_;
  std::map<std::size_t, CurvePartition> partitions_;  // by halvings of the count
  Traffic traffic_before_;                            // as it was before the latest evaluation
  std::vector<Load> loads_;                           // of each rank, in the latest evaluation
  // Over all levels so far: this rank's work and, on the first rank, that of each one's busiest.
  std::uint64_t own_level_work_ = 0, longest_level_work_ = 0;
};

}  // namespace

std::unique_ptr<Domain> make_domain(Communicator& world) {
  if (world.is_alone()) return std::make_unique<Domain>();
  return std::make_unique<ClusterDomain>(world);
}

}  // namespace galsim
