#include "cluster/migration.h"

#include <algorithm>
#include <functional>
#include <map>

#include "parallel/buffer.h"
#include "parallel/sort.h"

namespace galsim {
namespace {

// Resizes a column with room to spare, since a rank's count keeps changing a little.
template <class T>
void grow(std::vector<T>& column, std::size_t count) {
  if (count > column.capacity()) {
    std::vector<T> larger;
    reserve_huge(larger, count + count / 8);
    larger.assign(column.begin(), column.end());
    column.swap(larger);
  }
  column.resize(count);
}

// One migration: which rows leave this rank, and where the arriving particles go. A message holds
// the number of its particles, their indices, and then their columns.
class Moves {
 public:
  Moves(Ranks& ranks, Share& share, std::size_t begin, std::size_t end, const std::uint32_t* owners)
      : share_(share), schema_(share.schema()), begin_(begin), end_(end) {
    std::map<std::size_t, std::vector<std::size_t>> by_owner;
    const std::size_t rank = ranks.rank();
    for (std::size_t row = begin; row < end; ++row) {
      if (owners[row - begin] == rank) continue;
      by_owner[owners[row - begin]].push_back(row);
      leaving_.push_back(row);
    }
    for (const auto& [owner, rows] : by_owner) parcels_.push_back(pack(owner, rows));
    parcels_ = ranks.exchange(std::move(parcels_));
    for (Parcel& parcel : parcels_) counts_.push_back(parcel.get<std::size_t>());
    for (const std::size_t count : counts_) arriving_ += count;
  }

  bool is_empty() const { return leaving_.empty() && arriving_ == 0; }
  std::size_t new_end() const { return end_ - leaving_.size() + arriving_; }

  // Returns how many words moved.
  std::size_t apply(ThreadPool& pool, bool keeps_input_order) {
    close_gaps(share_.index);
    const std::vector<std::uint32_t> newcomers = unpack<std::uint32_t>();
    keeps_input_order ? plan_merge(newcomers) : plan_appending();
    insert(share_.index, newcomers);

    std::vector<std::function<void()>> tasks;
    const auto add_task = [&](const std::string& /*name*/, auto& column) {
      using T = typename std::decay_t<decltype(column)>::value_type;
      tasks.emplace_back([this, &column, before = tasks.size()] {
        close_gaps(column);
        insert(column, unpack<T>(before));
      });
    };
    for_each_column(schema_, add_task, share_.particles);
    pool.for_each(tasks.size(), [&](std::size_t k, std::size_t /*worker*/) { tasks[k](); });
    return (tasks.size() + 1) * (share_.index.size() - begin_);
  }

 private:
  Parcel pack(std::size_t owner, const std::vector<std::size_t>& rows) const {
    Parcel parcel(owner);
    parcel.words.reserve(1 + rows.size() * (8 + schema_.optional.size()));
    parcel.put(rows.size());
    const auto put_column = [&](const std::string& /*name*/, const auto& column) {
      std::decay_t<decltype(column)> values(rows.size());
      for (std::size_t k = 0; k < rows.size(); ++k) values[k] = column[rows[k]];
      parcel.put(values.data(), values.size());
    };
    put_column("", share_.index);
    for_each_column(schema_, put_column, share_.particles);
    return parcel;
  }

  // The indices of all newcomers, or else one of their columns, whose values are a word each.
  template <class T>
  std::vector<T> unpack(std::size_t column = 0) const {
    std::vector<T> values(arriving_);
    for (std::size_t p = 0, at = 0; p < parcels_.size(); at += counts_[p++]) {
      const std::size_t indices = sizeof(T) == 8 ? Parcel::words_for<std::uint32_t>(counts_[p]) : 0;
      std::memcpy(&values[at], &parcels_[p].words[1 + indices + column * counts_[p]],
                  counts_[p] * sizeof(T));
    }
    return values;
  }

  template <class T>
  void close_gaps(std::vector<T>& column) const {
    T* const rows = column.data();
    for (std::size_t k = 0; k < leaving_.size(); ++k) {
      const std::size_t next = k + 1 < leaving_.size() ? leaving_[k + 1] : column.size();
      std::copy(rows + leaving_[k] + 1, rows + next, rows + leaving_[k] - k);
    }
    column.resize(column.size() - leaving_.size());
  }

  void plan_appending() {
    for (std::size_t k = 0; k < arriving_; ++k) places_.push_back({k, end_ - leaving_.size()});
  }

  void plan_merge(const std::vector<std::uint32_t>& newcomers) {
    std::vector<std::uint64_t> keys(arriving_);
    for (std::size_t k = 0; k < arriving_; ++k) keys[k] = std::uint64_t{newcomers[k]} << 32 | k;
    if (!std::is_sorted(keys.begin(), keys.end())) {
      std::vector<std::uint64_t> spare(keys.size());
      radix_sort(keys.data(), spare.data(), keys.size());
    }
    std::size_t row = 0;
    for (const std::uint64_t key : keys) {
      while (row < share_.index.size() && share_.index[row] < key >> 32) ++row;
      places_.push_back({static_cast<std::uint32_t>(key), row});
    }
  }

  // Inserts from the back, so that each value moves once.
  template <class T>
  void insert(std::vector<T>& column, const std::vector<T>& newcomers) const {
    std::size_t end = column.size();
    grow(column, end + arriving_);
    T* const rows = column.data();
    for (std::size_t k = arriving_; k-- > 0;) {
      const auto [newcomer, before] = places_[k];
      std::copy_backward(rows + before, rows + end, rows + end + k + 1);
      rows[before + k] = newcomers[newcomer];
      end = before;
    }
  }

  struct Insertion {
    std::size_t newcomer, before;  // that row, among those that stay
  };

  Share& share_;
  Schema schema_;
  std::size_t begin_, end_, arriving_ = 0;
  std::vector<std::size_t> leaving_;  // rows
  std::vector<Parcel> parcels_;
  std::vector<std::size_t> counts_;  // of the particles in each
  std::vector<Insertion> places_;
};

std::size_t move(Ranks& ranks, ThreadPool& pool, Moves moves, bool keeps_input_order) {
  if (!moves.is_empty()) {
    ranks.add_overhead(moves.apply(pool, keeps_input_order) * overhead::per_word);
  }
  return moves.new_end();
}

}  // namespace

void migrate(Ranks& ranks, ThreadPool& pool, Share& share, const std::uint32_t* owners) {
  move(ranks, pool, Moves(ranks, share, 0, share.index.size(), owners), true);
}

std::size_t migrate_rows(Ranks& ranks, ThreadPool& pool, Share& share, std::size_t begin,
                         std::size_t end, const std::uint32_t* owners) {
  return move(ranks, pool, Moves(ranks, share, begin, end, owners), false);
}

}  // namespace galsim
