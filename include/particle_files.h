// Reading and writing particles in every format, whole or in chunks.
#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "galsim_error.h"
#include "objections.h"
#include "particles.h"
#include "physics.h"
#include "unit_system.h"

namespace galsim {

enum class Format { gal, particles, us, austin, princeton, csv, hdf5, gadget, tipsy };

const char* name_of(Format format);
Format parse_format(const std::string& name);
std::vector<std::string> format_names();
// The format that a file's ending stands for, if any. Austin's and Princeton's share .txt.
std::optional<Format> format_by_ending(const std::string& path);
// 2 or 3, or 0 for a format that holds either.
int dimensions_of(Format format);

// The physics that a file of this format is meant for, if that is fixed.
std::optional<Physics> implied_physics(Format format, std::size_t count);

// One of the ways in which a `gadget` or `tipsy` file can be stored.
struct BinaryLayout {
  Format format = Format::gadget;
  bool is_double = false, is_big_endian = false;
  bool has_labels = false;  // GADGET's format 2
  bool is_all_double =
      false;  // otherwise tipsy's `double` is that of positions and velocities only
};

// Changes `layout` as words with commas between them say: single, double or all-double; little or
// big; 1 or 2.
BinaryLayout parse_layout(const std::string& words, BinaryLayout layout);

struct SnapshotHeader;

// What a file holds, apart from the particles' values.
struct Contents {
  Contents() = default;
  explicit Contents(const Particles& particles);

  std::optional<Format> format;  // that they were read from
  int dim = 3;
  std::size_t count = 0;
  bool has_brightness = false, has_ids = false;
  bool is_checkpoint = false;
  double time = 0;
  std::optional<Physics> physics;  // that the file states, or that its format implies
  // How many particles there are of each of GADGET's types, in this order. All 0 without types.
  std::array<std::size_t, 6> count_of_type{};
  std::vector<std::string> unread;  // what else is in the file, such as "the column 'age'"
  std::string doubt;  // a warning for the user, if the file could also be read in another way
  std::vector<std::string> extra_columns;  // the names in Particles::extra
  bool has_softenings = false;             // one for each particle

  std::vector<std::size_t> count_of_later_types;  // from type 6 on
  bool has_unsigned_ids = false;                  // Particles::id then holds their bits
  bool is_numbered = false;  // the file calls them 1 to N, in order, so they need no ids
  // Columns of text, such as "name", in the order of the particles.
  std::map<std::string, std::vector<std::string>> text_columns;
  std::map<std::string, std::string> titles;  // a column's heading, where that is not its name

  std::optional<UnitSystem> units;
  // Where the file states them, as "the units in its header". Empty for what it does not state.
  std::string source_of_G, source_of_softening;
  std::string sign_of_units;          // if G is not known, any reason to think that it is not 1
  std::vector<std::string> warnings;  // what is not modelled, left out, or taken on trust
  // Those of the warnings for which a run refuses the file. HDF5 files keep them.
  std::vector<Objection> objections;

  std::shared_ptr<const SnapshotHeader> header;  // another code's, which snapshots keep
  std::optional<BinaryLayout> layout;            // for writing that format
  bool is_single_precision = false;
  std::size_t pieces = 1;          // the files that it is stored in
  UnitSystem some_units{0, 0, 0};  // those that a table states, if not all; 0 for the others
  // The file gives orbital elements, so the velocities hold only for the G of `physics`, or 1.
  bool is_of_elements = false;
};

// Throws an Error if the velocities were made from orbital elements with another G than this.
void require_G_of_elements(const Contents& contents, double G);
// Throws an Error if the column "radius" is in another unit than the positions. That is so where a
// table's unit could not be converted, and in snapshots of releases that did not convert it.
void require_radii_in_unit_of_length(const Contents& contents);

// The number of particles of each type, for 6 types or more. Those without types are of type 1.
std::vector<std::size_t> type_counts(const Contents& contents);
// A file describes the types and texts apart from its rows. These two convert between the forms.
// The second throws an Error unless the types are in rising order, as every file needs them.
Labels labels_in(const Contents& contents);
void set_labels(Contents& contents, const Labels& labels);
// Readies particles whose types are in any order for a writer, and sets the labels. For a format
// that holds types they are sorted, and any that lack ids first get the numbers of their rows.
void arrange_for(Format format, Particles& particles, Contents& contents);
// The particle's name in its table, or nothing.
std::string name_of_particle(const Contents& contents, std::size_t particle);
// That of the contents, if it is for this format, and otherwise the format's usual one.
BinaryLayout layout_for(const Contents& contents, Format format);

class ParticleReader {
 public:
  virtual ~ParticleReader() = default;

  const std::string& path() const { return path_; }
  const Contents& contents() const { return contents_; }

  // Says what units the numbers are in, in place of any that the file states. G follows from them.
  virtual void set_units(const UnitSystem& units, const std::string& source);
  // Gives G in place of the file's. The velocities of a table of orbital elements follow both
  // calls.
  virtual void set_G(double G, const std::string& source);
  void add_objection(const Objection& objection);
  // Takes that objection away, with its warning.
  void settle(Objection::Kind kind);
  void set_layout(const BinaryLayout& layout) { contents_.layout = layout; }

  // Puts the particles [first, first + count) into `chunk`, whose memory is reused. Only that range
  // of a binary file is read. Throws an Error that names a particle with a NaN or an infinity.
  void read(std::size_t first, std::size_t count, Particles& chunk) try {
    if (first > contents_.count || count > contents_.count - first) {
      throw Error("'" + path_ + "' has no particle " + std::to_string(first + count - 1));
    }
    chunk.extra.clear();
    chunk.resize(contents_.dim, count);
    for (const std::string& name : contents_.extra_columns) chunk.extra[name].resize(count);
    chunk.brightness.resize(contents_.has_brightness ? count : 0);
    chunk.id.resize(contents_.has_ids ? count : 0);
    chunk.softening.resize(contents_.has_softenings ? count : 0);
    if (count > 0) fill(first, chunk);
    require_finite(chunk, "in '" + path_ + "', ", first);
  } catch (const std::bad_alloc&) {
    throw out_of_memory("the particles of '" + path_ + "'");
  }

  // All the particles, with their types and texts. Nothing may be read afterwards.
  virtual Particles take_all() {
    Particles particles;
    read(0, contents_.count, particles);
    static_cast<Labels&>(particles) = labels_in(contents_);
    return particles;
  }

 protected:
  explicit ParticleReader(std::string path) : path_(std::move(path)) {}

  // `chunk` has its size already.
  virtual void fill(std::size_t first, Particles& chunk) = 0;

  Contents contents_;

 private:
  std::string path_;
};

// Takes the particles in consecutive chunks. Until commit(), an older file stays as it is.
class ParticleWriter {
 public:
  virtual ~ParticleWriter() = default;

  virtual void write(const Particles& chunk) = 0;
  virtual void commit() = 0;
};

// Without a format, it goes by the file's content and its ending. Any piece of a snapshot in
// several files opens them all.
std::unique_ptr<ParticleReader> open_particles(const std::string& path,
                                               std::optional<Format> format = std::nullopt);

// A table whose columns are called as in "m,x,y,z,-,vx,vy,vz", whatever its header says. A column
// called - is skipped.
std::unique_ptr<ParticleReader> open_table(const std::string& path, const std::string& columns);

// How to read a file, where its content and ending do not say it all. Each may be left empty.
struct ReadOptions {
  std::string format;   // the name of a Format, or gal5 or gal6 for a .gal file of so many columns
  std::string columns;  // as for open_table()
  // Which of a table's times to read: a number, or a date as it is written there. Any other file
  // must be of that time.
  std::string time;
};
std::unique_ptr<ParticleReader> open_as(const std::string& path, const ReadOptions& options);

// A reader of particles that are in memory already.
std::unique_ptr<ParticleReader> reader_of(Particles particles);
std::unique_ptr<ParticleReader> reader_of(Particles particles, const Contents& contents,
                                          const std::string& name);

// A writer for particles as `contents` describes them. What the format cannot hold is left out, and
// a third dimension that it needs is 0. A .gal file gets a brightness of 1 for particles from a
// format that never has one, and where five columns would read back as six.
std::unique_ptr<ParticleWriter> create_particles(const std::string& path, Format format,
                                                 const Contents& contents);

// What writing these contents in another format would lose, such as "the third dimension".
std::vector<std::string> losses(const Contents& contents, Format to);

// Copies the particles to a file of another format, a chunk at a time. For HDF5, which would state
// G, it calls check_units() first.
void convert(ParticleReader& input, const std::string& path, Format to);

struct ElementOptions {
  std::string primary{};  // the name or the id of the central body; the first if this is empty
  bool is_jacobi = false;
};
// Writes a table of orbital elements for the G of the contents. It reads back as the same particles
// in 3D, but with their centre of mass at rest at the origin.
void write_elements(const std::string& path, Particles particles, Contents contents,
                    const ElementOptions& options = {});
// What that loses of the contents.
std::vector<std::string> losses_as_elements(const Contents& contents);

// Whether several threads may use files at once, which depends on how HDF5 was built.
bool are_files_thread_safe();

Particles read_particles(const std::string& path);
// In the format that the ending stands for. The types may be in any order, as for arrange_for().
void write_particles(const std::string& path, const Particles& particles);
void write_particles(const std::string& path, Format format, const Particles& particles,
                     const Contents& contents);

}  // namespace galsim
