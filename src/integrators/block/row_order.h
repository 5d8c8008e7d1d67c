// Reorders the rows of particles in place, and remembers the way back.
#pragma once

#include <cstdint>
#include <cstring>
#include <numeric>
#include <vector>

#include "data/columns.h"
#include "parallel/thread_pool.h"

namespace galsim::block {

class RowOrder {
 public:
  RowOrder(ThreadPool& pool, Particles& particles)
      : pool_(pool),
        particles_(particles),
        schema_(schema_of(particles)),
        index_(particles.size()) {
    std::iota(index_.begin(), index_.end(), 0U);
  }

  // The place in the input of the particle in each row.
  const std::vector<std::uint32_t>& input_indices() const { return index_; }

  // Row begin + k, up to the last, gets what row begin + from[k] held. `spare` has a double for
  // each.
  void reorder(std::size_t begin, const std::uint32_t* from, double* spare) {
    const std::size_t count = index_.size() - begin;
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
    for_each_column(schema_, reorder_column, particles_);
    reorder_column("", index_);
  }

  // Returns the row that each particle had.
  std::vector<std::uint32_t> restore_input_order(double* spare) {
    std::vector<std::uint32_t> rows(index_.size());
    for (std::uint32_t row = 0; row < index_.size(); ++row) rows[index_[row]] = row;
    reorder(0, rows.data(), spare);
    return rows;
  }

 private:
  static constexpr std::size_t range = 4 * streaming_range;

  ThreadPool& pool_;
  Particles& particles_;
  Schema schema_;
  std::vector<std::uint32_t> index_;
};

}  // namespace galsim::block
