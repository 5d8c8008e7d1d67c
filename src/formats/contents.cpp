#include "formats/contents.h"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <numeric>

#include "data/rows.h"
#include "formats/table.h"
#include "formats/tables/titles.h"
#include "text/words.h"

namespace galsim {
namespace {

// These columns have a flag of their own.
struct Flag {
  const char* column;
  bool Contents::*is_set;
};
constexpr Flag flags[] = {{"brightness", &Contents::has_brightness},
                          {"id", &Contents::has_ids},
                          {"softening", &Contents::has_softenings}};

void require_usable(const std::string& name) {
  if (!is_column_name(name)) {
    throw Error("a column's name must be of letters, digits and _, not '" + name + "'");
  }
  for (const Flag& flag : flags) {
    if (name == flag.column) throw Error("the column '" + name + "' has a member of its own");
  }
}

}  // namespace

bool is_column_name(const std::string& name) {
  const auto is_plain = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  return !name.empty() && std::all_of(name.begin(), name.end(), is_plain);
}

Schema schema_of(const Contents& contents) {
  Schema schema{contents.dim, {}};
  for (const Flag& flag : flags) {
    if (contents.*flag.is_set) schema.optional.emplace_back(flag.column);
  }
  for (const std::string& name : contents.extra_columns) {
    require_usable(name);
    schema.optional.push_back(name);
  }
  return schema;
}

void add_column(Contents& contents, const std::string& name) {
  for (const Flag& flag : flags) {
    if (name != flag.column) continue;
    contents.*flag.is_set = true;
    return;
  }
  contents.extra_columns.push_back(name);
}

std::vector<std::size_t> type_counts(const Contents& contents) {
  std::vector<std::size_t> counts(contents.count_of_type.begin(), contents.count_of_type.end());
  counts.insert(counts.end(), contents.count_of_later_types.begin(),
                contents.count_of_later_types.end());
  if (std::accumulate(counts.begin(), counts.end(), std::size_t{0}) == contents.count)
    return counts;
  return {0, contents.count, 0, 0, 0, 0};
}

Contents::Contents(const Particles& particles)
    : dim(particles.dim),
      count(particles.size()),
      has_brightness(!particles.brightness.empty()),
      has_ids(!particles.id.empty()),
      has_softenings(!particles.softening.empty()),
      text_columns(particles.text) {
  for (const auto& column : particles.extra) extra_columns.push_back(column.first);
  if (is_in_type_order(particles)) set_labels(*this, particles);
}

Labels labels_in(const Contents& contents) {
  Labels labels{{}, contents.text_columns};
  const std::vector<std::size_t> counts = type_counts(contents);
  for (std::size_t type = 0; type < counts.size() && counts[1] < contents.count; ++type) {
    labels.type.insert(labels.type.end(), counts[type], static_cast<std::uint8_t>(type));
  }
  return labels;
}

void set_labels(Contents& contents, const Labels& labels) {
  if (!is_in_type_order(labels)) {
    throw Error("a file holds particles in the order of their types, so sort them by type first");
  }
  contents.text_columns = labels.text;
  contents.count_of_type = {};
  std::vector<std::size_t>& later = contents.count_of_later_types;
  later.assign(later.size(), 0);
  const std::size_t usual = contents.count_of_type.size();
  for (const std::size_t type : labels.type) {
    if (type >= usual + later.size()) later.resize(type - usual + 1);
    ++(type < usual ? contents.count_of_type[type] : later[type - usual]);
  }
}

void arrange_for(Format format, Particles& particles, Contents& contents) {
  if (row_of(format).is_snapshot() && !is_in_type_order(particles)) {
    number_rows(particles);
    contents.has_ids = true;
    sort_by_type(particles);
  }
  // Another format keeps the order of the rows. The types are still counted, since it loses them.
  Labels labels = particles;
  std::sort(labels.type.begin(), labels.type.end());
  set_labels(contents, labels);
}

const std::vector<std::string>* names_among(
    const std::map<std::string, std::vector<std::string>>& texts) {
  for (const auto& [title, column] : texts) {
    if (understand({title})[0].kind == Title::name) return &column;
  }
  return nullptr;
}

std::string name_of_particle(const Contents& contents, std::size_t particle) {
  const std::vector<std::string>* const names = names_among(contents.text_columns);
  return names != nullptr && particle < names->size() ? (*names)[particle] : "";
}

void require_G_of_elements(const Contents& contents, double G) {
  const double used = contents.physics.value_or(Physics{}).G;
  if (!contents.is_of_elements || std::abs(G / used - 1) <= 1e-12) return;
  throw Error("the velocities were made from orbital elements with G = " + rounded(used, 13) +
              ", not " + rounded(G, 13) + "; give that to the reader's set_G() first");
}

void require_radii_in_unit_of_length(const Contents& contents) {
  const auto found = contents.titles.find("radius");
  if (found == contents.titles.end()) return;
  const Title title = understand({found->second})[0];
  const double length = contents.units.value_or(contents.some_units).length;
  if (title.unit_text.empty() || (title.unit && std::abs(length / *title.unit - 1) < 1e-12)) return;
  throw Error(
      "the column '" + title.text +
      "' may not be in the unit of the positions; it is converted if a table states a known "
      "unit for both");
}

bool fits(const Particles& chunk, const Contents& contents) {
  if (chunk.dim != contents.dim) return false;
  const Schema found = schema_of(chunk), wanted = schema_of(contents);
  const auto& names = found.optional;
  bool fit = std::is_permutation(names.begin(), names.end(), wanted.optional.begin(),
                                 wanted.optional.end()) ||
             chunk.size() == 0;
  const auto check = [&](const std::string& /*name*/, const auto& column) {
    fit = fit && column.size() == chunk.size();
  };
  for_each_column(found, check, chunk);
  return fit;
}

}  // namespace galsim
