// The file formats, and what each can hold. Help and messages are made from this table.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "formats/files.h"
#include "particle_files.h"

namespace galsim {

struct FormatRow {
  // What it holds beyond positions, velocities and masses.
  enum Holds : unsigned {
    time = 1,
    physics_and_types = 2,
    any_columns = 4,  // of numbers or of text
    units = 8,
    header = 16,  // the cosmology and the box
  };

  bool holds_column(const std::string& wanted) const;
  // Snapshots are known by their content, and hold their particles type by type.
  bool is_snapshot() const { return recognises != nullptr; }

  Format value;
  const char* name;                  // it also serves as an ending
  std::vector<std::string> endings;  // the first is the usual one
  int dim;                           // 0 for either
  unsigned holds;
  std::unique_ptr<ParticleReader> (*open)(const std::string& path);
  std::unique_ptr<ParticleWriter> (*create)(const std::string& path, const Contents& contents);

  Physics (*physics)(std::size_t count) = nullptr;      // if it implies one
  bool (*recognises)(const InputFile& file) = nullptr;  // by its content, under any name
  std::vector<std::string> columns{};                   // the optional ones that it holds
  bool expects_column = false;  // from a format that never has the first, it is filled with 1
};

const std::vector<FormatRow>& formats();
const FormatRow& row_of(Format format);

// Those that have this ending. Several may share one.
std::vector<Format> formats_ending_in(const std::string& ending);

// As "a, b or c".
std::string format_choices();
std::string ending_choices(bool with_shared_ones);

}  // namespace galsim
