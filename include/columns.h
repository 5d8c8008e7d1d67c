// Particles as a table. Whatever copies, sorts or sends them goes through its columns, and names
// none.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "particles.h"

namespace galsim {

// A column beyond position, velocity and mass that files are searched for.
struct KnownColumn {
  const char* name;     // in a table's header, and in Particles::extra
  const char* dataset;  // in a snapshot
  const char* phrase;   // in a message
  // Without a member of its own, it is kept in Particles::extra.
  std::vector<double> Particles::*reals = nullptr;
  std::vector<std::int64_t> Particles::*integers = nullptr;
};

inline constexpr KnownColumn known_columns[] = {
    {"brightness", "Brightness", "the brightness", &Particles::brightness},
    {"id", "ParticleIDs", "the ids", nullptr, &Particles::id},
    {"softening", "Softenings", "the softenings", &Particles::softening},
    // Earlier releases carried it along under this name, so their snapshots and ours agree.
    {"radius", "Extra_radius", "the radii"},
};

// Null for a column of the user's own.
inline const KnownColumn* find_known_column(const std::string& name) {
  for (const KnownColumn& column : known_columns) {
    if (name == column.name) return &column;
  }
  return nullptr;
}

// Which columns some particles have.
struct Schema {
  bool has(const std::string& name) const {
    return std::find(optional.begin(), optional.end(), name) != optional.end();
  }

  int dim = 3;
  std::vector<std::string> optional;
  bool has_velocity = true;
};

inline Schema schema_of(const Particles& particles) {
  Schema schema{particles.dim, {}};
  for (const KnownColumn& known : known_columns) {
    if ((known.reals != nullptr && !(particles.*known.reals).empty()) ||
        (known.integers != nullptr && !(particles.*known.integers).empty())) {
      schema.optional.emplace_back(known.name);
    }
  }
  for (const auto& column : particles.extra) schema.optional.push_back(column.first);
  return schema;
}

namespace columns {
inline std::vector<double>& extra(Particles& of, const std::string& name) { return of.extra[name]; }
inline const std::vector<double>& extra(const Particles& of, const std::string& name) {
  return of.extra.at(name);
}
}  // namespace columns

// Calls use(name, that optional column of each of the tables). It holds doubles or integers.
template <class Use, class... Tables>
void with_column(const std::string& name, const Use& use, Tables&... tables) {
  const KnownColumn* known = find_known_column(name);
  if (known != nullptr && known->reals != nullptr) return use(name, tables.*known->reals...);
  if (known != nullptr && known->integers != nullptr) return use(name, tables.*known->integers...);
  use(name, columns::extra(tables, name)...);
}

// The same for every column of the schema.
template <class Use, class... Tables>
void for_each_column(const Schema& schema, const Use& use, Tables&... tables) {
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(schema.dim); ++axis) {
    const std::string name{"xyz"[axis]};
    use(name, tables.position[axis]...);
    if (schema.has_velocity) use("v" + name, tables.velocity[axis]...);
  }
  use("mass", tables.mass...);
  for (const std::string& name : schema.optional) with_column(name, use, tables...);
}

}  // namespace galsim
