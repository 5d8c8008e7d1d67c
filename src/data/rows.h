// Taking particles out of a table, and putting more in. Every column follows its particle.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "particles.h"

namespace galsim {

using Rows = std::vector<std::uint32_t>;  // in rising order

// How many of the rows are below this one, which is its place among them if they include it.
inline std::uint32_t place_in(const Rows& rows, std::uint32_t row) {
  return static_cast<std::uint32_t>(std::lower_bound(rows.begin(), rows.end(), row) - rows.begin());
}

Rows all_rows(std::size_t count);
Rows rows_without(const Rows& rows, const Rows& others);

// Particles without these columns are numbered from 1, and are of type 1.
inline std::int64_t id_of(const Particles& particles, std::size_t row) {
  return particles.id.empty() ? static_cast<std::int64_t>(row) + 1 : particles.id[row];
}
inline std::uint8_t type_of(const Particles& particles, std::size_t row) {
  return particles.type.empty() ? 1 : particles.type[row];
}

// A copy of these rows with only what gravity and motion need, and so without ids or labels.
Particles gravitating_rows(const Particles& particles, const Rows& rows);

// An empty column stays empty.
template <class T>
void erase_rows(std::vector<T>& column, const Rows& rows) {
  if (rows.empty() || column.empty()) return;
  std::size_t gaps = 0;
  for (std::size_t i = rows[0]; i < column.size(); ++i) {
    if (gaps < rows.size() && i == rows[gaps]) {
      ++gaps;
    } else {
      column[i - gaps] = std::move(column[i]);
    }
  }
  column.resize(column.size() - gaps);
}
void erase_rows(Labels& labels, const Rows& rows);
void erase_rows(Particles& particles, const Rows& rows);

// Whether the types never fall from one row to the next, which is how snapshots hold particles.
inline bool is_in_type_order(const Labels& labels) {
  return std::is_sorted(labels.type.begin(), labels.type.end());
}
// These keep the order of particles that are of one type, or that have the same key.
void sort_by_type(Labels& labels);
void sort_by_type(Particles& particles);
void sort_by(const std::vector<double>& keys, Particles& particles);

// While this lives, a copy in the order of the types stands in for particles that are not in it.
class InTypeOrder {
 public:
  explicit InTypeOrder(Particles& particles);
  InTypeOrder(const InTypeOrder&) = delete;
  InTypeOrder& operator=(const InTypeOrder&) = delete;
  ~InTypeOrder();

 private:
  Particles& particles_;
  std::optional<Particles> original_;
};

// Gives the particles the ids 1 to N, unless they have some.
void number_rows(Particles& particles);

// The rows of the first set, and then those of the second. Where only one has a column, the other's
// particles get the type 1, a brightness of 1, the common softening, an empty text or a 0.
Particles appended(Particles first, Particles second, double common_softening);
// The same, but if the first is in the order of its types, so is the result.
Particles joined(Particles first, Particles second, double common_softening);

}  // namespace galsim
