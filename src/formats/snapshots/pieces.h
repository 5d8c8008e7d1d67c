// Snapshots of GADGET's family: particles by type, in one file or in several.
#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "formats/rows.h"
#include "particle_files.h"
#include "snapshot_header.h"

namespace galsim {

// One file of a snapshot.
class Piece {
 public:
  // What it holds of one type.
  struct Part {
    std::size_t count = 0;
    bool has_velocities = true;
    std::set<std::string> columns;  // the optional ones
    std::map<std::string, std::vector<std::string>> texts;
    std::set<std::string> unread;
  };

  virtual ~Piece() = default;

  // Puts some rows of one type into the chunk, from `at` on. It fills the `columns` that it has.
  virtual void read(std::size_t type, std::size_t row, std::size_t rows,
                    const std::vector<std::string>& columns, Particles& chunk, std::size_t at) = 0;

  std::vector<Part> parts;  // by type
  SnapshotHeader header;
  Contents contents;    // but for counts and columns; its objections have no warnings yet
  bool is_own = false;  // if so, the contents have the physics and the header has its cosmology
};

using OpenPiece = std::unique_ptr<Piece> (*)(const std::string& path);

// Opens the snapshot that this file is, or is a piece of. The particles come in order of type, and
// within a type in order of piece.
std::unique_ptr<ParticleReader> open_pieces(const std::string& path, OpenPiece open);

// snap.3.hdf5 and snap.3 are the name of piece 3.
struct PieceName {
  std::string of(std::size_t piece) const { return before + std::to_string(piece) + after; }

  std::string before, after;
  std::size_t number;
};
std::optional<PieceName> piece_name(const std::string& path);

// The first piece, if `path` is the name that the pieces share, or their folder; otherwise `path`.
std::string file_or_first_piece(const std::string& path);

// Cuts [first, first + count) into blocks that fit the cache and lie within one of the spans, and
// calls visit(span, row within the span, offset from `first`, rows).
template <class Spans, class Visit>
void for_blocks(Spans& spans, std::size_t first, std::size_t count, const Visit& visit) {
  for (auto& span : spans) {
    const std::size_t end = std::min(first + count, span.first + span.count);
    for (std::size_t at = std::max(first, span.first); at < end; at += rows_at_once) {
      visit(span, at - span.first, at - first, std::min(rows_at_once, end - at));
    }
  }
}

// Sets the counts of the types, and their sum.
void set_type_counts(Contents& contents, std::vector<std::size_t> counts);

}  // namespace galsim
