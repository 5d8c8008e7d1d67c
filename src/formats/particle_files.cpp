// The way from a file's name to its format's reader or writer.
#include "particle_files.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "data/rows.h"
#include "data/units.h"
#include "formats/binary.h"
#include "formats/contents.h"
#include "formats/courses/austin.h"
#include "formats/courses/gal.h"
#include "formats/courses/princeton.h"
#include "formats/objections.h"
#include "formats/recognition.h"
#include "formats/snapshots/pieces.h"
#include "formats/table.h"
#include "formats/tables/csv.h"
#include "formats/tables/table_times.h"
#include "text/names.h"
#include "text/words.h"

namespace galsim {
namespace {

constexpr std::size_t telling_bytes = 4096;

// The courses' two .txt formats start with a count; what else has that ending is a table.
std::unique_ptr<ParticleReader> open_txt(const std::string& path) {
  if (is_plain_file(path)) {
    std::string start = first_bytes(InputFile(path), telling_bytes);
    const std::string first_word(TextReader(path, std::move(start)).word());
    if (!first_word.empty() && !to_id(first_word)) return open_csv(path);
  }
  const TextReader text(path);  // a pipe can be read only once
  try {
    TextReader copy = text;
    return looks_like_austin(copy) ? open_austin_text(std::move(copy))
                                   : open_princeton_text(std::move(copy));
  } catch (const Error&) {
    const auto table = [&] { return TextBlocks(path, std::string(text.decoded())); };
    const std::string_view first_line = text.decoded().substr(0, text.decoded().find('\n'));
    const bool has_only_a_count = trimmed(first_line).find_first_of(" \t,;|") == first_line.npos;
    if (has_only_a_count && !has_table_header(table())) throw;
    return open_csv_text(table());
  }
}

std::unique_ptr<ParticleReader> open_by_content(const std::string& path) {
  const std::optional<Format> by_ending = format_by_ending(path);
  // These two have no mark of their own, so their first bytes could look like anything.
  if (by_ending == Format::gal || by_ending == Format::particles)
    return row_of(*by_ending).open(path);
  std::optional<std::string> start;
  if (!is_stream(path) || is_plain_file(path)) {
    const InputFile file(path);
    for (const FormatRow& row : formats()) {
      if (row.recognises != nullptr && row.recognises(file)) return row.open(path);
    }
    refuse_foreign(start.emplace(first_bytes(file, telling_bytes)), path);
  }
  if (by_ending) return row_of(*by_ending).open(path);
  if (!formats_ending_in(ending_of(path)).empty()) return open_txt(path);
  if (start && !start->empty() && looks_like_text(*start)) return open_csv(path);
  throw Error("cannot tell the format of '" + path + "' from " +
              (start ? "its content, or from " : "") + "its ending, which is not " +
              ending_choices(/*with_shared_ones=*/true));
}

void require_whole_texts(const Contents& contents) {
  for (const auto& [name, texts] : contents.text_columns) {
    if (!is_column_name(name) || find_known_column(name) != nullptr ||
        schema_of(contents).has(name)) {
      throw Error("a column of text needs a name of its own, of letters, digits and _, not '" +
                  name + "'");
    }
    if (texts.size() == contents.count) continue;
    throw Error("the column '" + name + "' has " + counted(texts.size(), "value") + " for " +
                counted(contents.count, "particle"));
  }
}

// What the file says that these units contradict, as "the unit km/s".
std::string stated_otherwise(const Contents& contents, const UnitSystem& units) {
  if (contents.units) {
    return name_of(*contents.units) == name_of(units) ? ""
                                                      : "the units " + name_of(*contents.units);
  }
  const auto differs = [](double stated, double given) {
    return std::abs(stated / given - 1) > 1e-3;
  };
  const UnitSystem& some = contents.some_units;
  for (const auto& [stated, given, quantity] :
       {std::tuple{some.length, units.length, Quantity::length},
        {some.mass, units.mass, Quantity::mass},
        {some.velocity, units.velocity, Quantity::velocity}}) {
    if (stated > 0 && differs(stated, given))
      return "the unit " + unit_text(stated, quantity, 1e-4);
  }
  const bool states_G = !contents.source_of_G.empty() && contents.format != Format::tipsy;
  const double G = contents.physics.value_or(Physics{}).G;
  return states_G && differs(G, units.G()) ? "G = " + rounded(G) + " by " + contents.source_of_G
                                           : "";
}

// Stands before a format's own writer: it holds the caller to the promised contents, and adds what
// the format needs.
class CheckedWriter : public ParticleWriter {
 public:
  CheckedWriter(std::string path, Format format, Contents contents)
      : path_(std::move(path)),
        contents_(std::move(contents)),
        needs_axis_(contents_.dim < dimensions_of(format)),
        row_(row_of(format)),
        needs_column_(row_.expects_column && contents_.format &&
                      !row_of(*contents_.format).holds_column(row_.columns[0])),
        writer_(row_.create(path_, contents_)) {}

  void write(const Particles& chunk) override try {
    if (chunk.size() == 0) return;
    require(fits(chunk, contents_), "do not have the fields that were promised");
    written_ += chunk.size();
    require(written_ <= contents_.count, "are more than were promised");
    if (!needs_axis_ && !needs_column_) return writer_->write(chunk);
    completed_ = chunk;
    if (needs_axis_) completed_.resize(3, chunk.size());
    const auto fill = [&](const std::string& /*name*/, auto& column) {
      column.resize(chunk.size(), 1);
    };
    if (needs_column_) with_column(row_.columns[0], fill, completed_);
    writer_->write(completed_);
  } catch (const std::bad_alloc&) {
    throw out_of_memory("'" + path_ + "'");
  }

  void commit() override try {
    require(written_ == contents_.count, "are fewer than were promised");
    writer_->commit();
  } catch (const std::bad_alloc&) {
    throw out_of_memory("'" + path_ + "'");
  }

 private:
  void require(bool kept, const char* otherwise) const {
    if (!kept) throw Error("the particles for '" + path_ + "' " + otherwise);
  }

  std::string path_;
  Contents contents_;
  bool needs_axis_;
  const FormatRow& row_;
  bool needs_column_;
  std::unique_ptr<ParticleWriter> writer_;
  std::size_t written_ = 0;
  Particles completed_;
};

}  // namespace

const char* name_of(Format format) { return row_of(format).name; }

Format parse_format(const std::string& name) { return row_called(formats(), name, "format").value; }

std::vector<std::string> format_names() {
  std::vector<std::string> names;
  for (const FormatRow& row : formats()) names.emplace_back(row.name);
  return names;
}

std::optional<Format> format_by_ending(const std::string& path) {
  const std::vector<Format> found = formats_ending_in(ending_of(path));
  if (found.size() != 1) return std::nullopt;
  return found[0];
}

int dimensions_of(Format format) { return row_of(format).dim; }

std::optional<Physics> implied_physics(Format format, std::size_t count) {
  if (row_of(format).physics == nullptr) return std::nullopt;
  return row_of(format).physics(count);
}

std::unique_ptr<ParticleReader> open_particles(const std::string& path,
                                               std::optional<Format> format) try {
  const std::string file = file_or_first_piece(path);
  return format ? row_of(*format).open(file) : open_by_content(file);
} catch (const std::bad_alloc&) {
  throw out_of_memory("'" + path + "'");
}

std::unique_ptr<ParticleReader> open_table(const std::string& path,
                                           const std::string& columns) try {
  return open_csv_text(TextBlocks(path), columns);
} catch (const std::bad_alloc&) {
  throw out_of_memory("'" + path + "'");
}

std::unique_ptr<ParticleReader> open_as(const std::string& path, const ReadOptions& options) try {
  const auto& [name, columns, time] = options;
  const auto as_table = [&] {
    return open_csv_text(TextBlocks(path), options.columns, options.time);
  };
  const bool is_table = name == "csv" || (name.empty() && format_by_ending(path) == Format::csv);
  if (!columns.empty() || (is_table && !time.empty())) return as_table();
  std::unique_ptr<ParticleReader> input;
  try {
    input = name == "gal5"   ? open_gal_with_columns(path, 5)
            : name == "gal6" ? open_gal_with_columns(path, 6)
            : name.empty()   ? open_particles(path)
                             : open_particles(path, parse_format(name));
  } catch (const FilmError&) {
    if (time.empty()) throw;
  }
  if (time.empty()) return input;
  if (!input || input->contents().format == Format::csv) return as_table();
  if (is_time(time, input->contents().time)) return input;
  throw Error("'" + path + "' holds only the time " + time_text(input->contents().time) + ", not " +
              time);
} catch (const std::bad_alloc&) {
  throw out_of_memory("'" + path + "'");
}

void ParticleReader::set_units(const UnitSystem& units, const std::string& source) {
  if (!is_usable(units)) throw Error("units must be positive and finite, and so must G in them");
  if (const std::string stated = stated_otherwise(contents_, units); !stated.empty()) {
    contents_.warnings.push_back("'" + printable(path_) + "' states " + stated +
                                 ", but its numbers are taken to be in " + name_of(units));
  }
  contents_.units = units;
  contents_.physics = contents_.physics.value_or(Physics{});
  contents_.physics->G = units.G();
  contents_.source_of_G = source;
  contents_.sign_of_units.clear();
  settle_objection(contents_, Objection::units);
}

void ParticleReader::set_G(double G, const std::string& source) {
  if (!std::isfinite(G)) throw Error("G must be finite, not " + rounded(G));
  if (contents_.is_of_elements && G <= 0) {
    throw Error("'" + path_ + "' gives orbital elements, which need a G above 0");
  }
  contents_.physics = contents_.physics.value_or(Physics{});
  contents_.physics->G = G;
  contents_.source_of_G = source;
  contents_.sign_of_units.clear();
  settle_objection(contents_, Objection::units);
}

std::unique_ptr<ParticleWriter> create_particles(const std::string& path, Format format,
                                                 const Contents& contents) try {
  require_valid_size(contents.dim, contents.count);
  require_whole_texts(contents);
  return std::make_unique<CheckedWriter>(path, format, contents);
} catch (const std::bad_alloc&) {
  throw out_of_memory("'" + path + "'");
}

Particles read_particles(const std::string& path) { return open_particles(path)->take_all(); }

void write_particles(const std::string& path, const Particles& particles) {
  const std::optional<Format> format = format_by_ending(path);
  if (!format) {
    throw Error("cannot tell the format of '" + path + "' from its ending, which is not " +
                ending_choices(/*with_shared_ones=*/false));
  }
  write_particles(path, *format, particles, Contents(particles));
}

void write_particles(const std::string& path, Format format, const Particles& particles,
                     const Contents& contents) {
  const auto write = [&](const Particles& rows, const Contents& description) {
    const std::unique_ptr<ParticleWriter> writer = create_particles(path, format, description);
    writer->write(rows);
    writer->commit();
  };
  if (is_in_type_order(particles)) return write(particles, contents);
  Particles arranged = particles;
  Contents description = contents;
  arrange_for(format, arranged, description);
  write(arranged, description);
}

}  // namespace galsim
