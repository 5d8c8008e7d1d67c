#include "data/rows.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "columns.h"
#include "galsim_error.h"

namespace galsim {
namespace {

template <class Use>
void for_each_label(Labels& labels, const Use& use) {
  use("type", labels.type);
  for (auto& [name, column] : labels.text) use(name, column);
}

// Returns a function that puts a column in the order of the keys.
template <class Key>
auto sorter_by(const std::vector<Key>& keys) {
  std::vector<std::uint32_t> order = all_rows(keys.size());
  std::stable_sort(order.begin(), order.end(), [&](auto i, auto j) { return keys[i] < keys[j]; });
  return [order = std::move(order)](const std::string& /*name*/, auto& column) {
    const auto old = column;
    for (std::size_t k = 0; k < column.size(); ++k) column[k] = old[order[k]];
  };
}

template <class Use>
void for_each_column_and_label(Particles& particles, const Use& use) {
  for_each_column(schema_of(particles), use, particles);
  for_each_label(particles, use);
}

}  // namespace

Rows all_rows(std::size_t count) {
  Rows rows(count);
  std::iota(rows.begin(), rows.end(), 0U);
  return rows;
}

Rows rows_without(const Rows& rows, const Rows& others) {
  Rows rest;
  std::set_difference(rows.begin(), rows.end(), others.begin(), others.end(),
                      std::back_inserter(rest));
  return rest;
}

Particles gravitating_rows(const Particles& particles, const Rows& rows) {
  Schema schema{particles.dim, {}};
  if (!particles.softening.empty()) schema.optional.emplace_back("softening");
  Particles chosen(particles.dim, 0);
  const auto copy = [&](const std::string& /*name*/, const auto& from, auto& to) {
    to.reserve(rows.size());
    for (const std::uint32_t row : rows) to.push_back(from[row]);
  };
  for_each_column(schema, copy, particles, chosen);
  return chosen;
}

void erase_rows(Labels& labels, const Rows& rows) {
  for_each_label(labels,
                 [&](const std::string& /*name*/, auto& column) { erase_rows(column, rows); });
}

void erase_rows(Particles& particles, const Rows& rows) {
  const auto erase = [&](const std::string& /*name*/, auto& column) { erase_rows(column, rows); };
  for_each_column_and_label(particles, erase);
}

void sort_by_type(Labels& labels) {
  if (!is_in_type_order(labels)) for_each_label(labels, sorter_by(labels.type));
}

void sort_by_type(Particles& particles) {
  if (!is_in_type_order(particles)) for_each_column_and_label(particles, sorter_by(particles.type));
}

void sort_by(const std::vector<double>& keys, Particles& particles) {
  for_each_column_and_label(particles, sorter_by(keys));
}

InTypeOrder::InTypeOrder(Particles& particles) : particles_(particles) {
  if (is_in_type_order(particles)) return;
  Particles sorted = particles;
  sort_by_type(sorted);
  original_ = std::exchange(particles, std::move(sorted));
}

InTypeOrder::~InTypeOrder() {
  if (original_) particles_ = std::move(*original_);
}

void number_rows(Particles& particles) {
  if (!particles.id.empty()) return;
  particles.id.resize(particles.size());
  std::iota(particles.id.begin(), particles.id.end(), 1);
}

Particles appended(Particles first, Particles second, double common_softening) {
  if (first.dim != second.dim) {
    throw Error("particles in " + std::to_string(second.dim) + "D cannot join others in " +
                std::to_string(first.dim) + "D");
  }
  const std::size_t old_count = first.size(), count = old_count + second.size();
  require_valid_size(first.dim, count);
  const auto append = [&](auto& to, const auto& from, const auto& filler) {
    if (to.empty() && from.empty()) return;
    to.resize(old_count, filler);
    to.insert(to.end(), from.begin(), from.end());
    to.resize(count, filler);
  };

  Schema schema = schema_of(first);
  for (const std::string& name : schema_of(second).optional) {
    if (!schema.has(name)) schema.optional.push_back(name);
  }
  const auto append_numbers = [&](const std::string& name, auto& to, const auto& from) {
    const double filler = name == "softening" ? common_softening : name == "brightness" ? 1 : 0;
    append(to, from, static_cast<typename std::decay_t<decltype(to)>::value_type>(filler));
  };
  for_each_column(schema, append_numbers, first, second);
  append(first.type, second.type, std::uint8_t{1});
  for (const auto& column : second.text) first.text[column.first];
  for (auto& [name, column] : first.text) append(column, second.text[name], std::string());
  return first;
}

Particles joined(Particles first, Particles second, double common_softening) {
  const bool was_sorted = is_in_type_order(first);
  Particles both = appended(std::move(first), std::move(second), common_softening);
  if (was_sorted) sort_by_type(both);
  return both;
}

}  // namespace galsim
