// Reorders the rows of particles in place, and remembers the way back.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <vector>

#include "columns.h"
#include "parallel/sort.h"
#include "parallel/thread_pool.h"

namespace galsim::block {

class RowOrder {
 public:
  // With MPI, particles move between ranks, and `shared_indices` moves with them.
  RowOrder(ThreadPool& pool, Particles& particles, std::vector<std::uint32_t>* shared_indices)
      : pool_(pool),
        particles_(particles),
        schema_(schema_of(particles)),
        own_index_(shared_indices != nullptr ? 0 : particles.size()),
        index_(shared_indices != nullptr ? *shared_indices : own_index_) {
    std::iota(own_index_.begin(), own_index_.end(), 0U);
  }

  // The place in the input of the particle in each row.
  const std::vector<std::uint32_t>& input_indices() const { return index_; }

  // Row begin + k, up to the last, gets what row begin + from[k] held. `spare` has a double for
  // each.
  void reorder(std::size_t begin, const std::uint32_t* from, double* spare) {
    const std::size_t count = index_.size() - begin;
    if (count == 0) return;
    const auto reorder_column = [&](const std::string& /*name*/, auto& column) {
      using Value = typename std::decay_t<decltype(column)>::value_type;
      Value* const rows = column.data() + begin;
      if constexpr (std::is_arithmetic_v<Value>) {
        char* const bytes = reinterpret_cast<char*>(spare);
        pool_.for_ranges(count, range, [&](std::size_t first, std::size_t end) {
          for (std::size_t k = first; k < end; ++k) {
            std::memcpy(bytes + k * sizeof(Value), &rows[from[k]], sizeof(Value));
          }
        });
        pool_.for_ranges(count, range, [&](std::size_t first, std::size_t end) {
          std::memcpy(rows + first, bytes + first * sizeof(Value), (end - first) * sizeof(Value));
        });
      } else {
        std::vector<Value> moved(count);
        for (std::size_t k = 0; k < count; ++k) moved[k] = std::move(rows[from[k]]);
        std::move(moved.begin(), moved.end(), rows);
      }
    };
    if (is_shared()) schema_ = schema_of(particles_);  // a rank without rows has no columns
    for_each_column(schema_, reorder_column, particles_);
    reorder_column("", index_);
  }

  // Returns the row that each particle had.
  std::vector<std::uint32_t> restore_input_order(double* spare) {
    std::vector<std::uint32_t> rows(index_.size());
    if (is_shared()) {
      sort_by_index(rows);
    } else {
      for (std::uint32_t row = 0; row < index_.size(); ++row) rows[index_[row]] = row;
    }
    if (!std::is_sorted(rows.begin(), rows.end())) reorder(0, rows.data(), spare);
    return rows;
  }

 private:
  static constexpr std::size_t range = 4 * streaming_range;

  bool is_shared() const { return &index_ != &own_index_; }

  void sort_by_index(std::vector<std::uint32_t>& rows) const {
    std::vector<std::uint64_t> keys(rows.size()), spare(rows.size());
    for (std::size_t row = 0; row < rows.size(); ++row) {
      keys[row] = std::uint64_t{index_[row]} << 32 | row;
    }
    radix_sort(keys.data(), spare.data(), keys.size());
    for (std::size_t k = 0; k < rows.size(); ++k) rows[k] = static_cast<std::uint32_t>(keys[k]);
  }

  ThreadPool& pool_;
  Particles& particles_;
  Schema schema_;
  std::vector<std::uint32_t> own_index_;
  std::vector<std::uint32_t>& index_;
};

}  // namespace galsim::block
