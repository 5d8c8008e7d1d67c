#include "formats/csv.h"

#include <algorithm>
#include <cctype>

#include "formats/csv_table.h"
#include "parallel/huge_pages.h"

namespace galsim {
namespace {

enum Column : std::size_t { x, y, z, vx, vy, vz, mass, brightness, id, time, frame, column_count };

// The first name of each is the one that is written.
constexpr std::array<std::array<std::string_view, 5>, column_count> column_names{{
    {"x", "posx", "xpos", "positionx", "xposition"},
    {"y", "posy", "ypos", "positiony", "yposition"},
    {"z", "posz", "zpos", "positionz", "zposition"},
    {"vx", "velx", "xvel", "velocityx", "xvelocity"},
    {"vy", "vely", "yvel", "velocityy", "yvelocity"},
    {"vz", "velz", "zvel", "velocityz", "zvelocity"},
    {"mass", "m", "masses"},
    {"brightness"},
    {"id", "bodyidx", "particleid", "particleids"},
    {"time", "t"},
    {"timeidx"},
}};

std::string name_of(std::size_t column) { return std::string(column_names[column][0]); }

// "Vel_X (km/s)" is the same as "velx".
std::optional<Column> column_called(std::string_view title) {
  std::string name;
  for (const char c : title.substr(0, title.find_first_of("(["))) {
    const auto letter = static_cast<unsigned char>(c);
    if (std::string_view(" _-.").find(c) != std::string_view::npos) continue;
    name += static_cast<char>(std::tolower(letter));
  }
  for (std::size_t column = 0; column < column_count && !name.empty(); ++column) {
    const auto& names = column_names[column];
    if (std::find(names.begin(), names.end(), name) != names.end()) return Column{column};
  }
  return std::nullopt;
}

// A title may well mention x and y, but a header is mostly names of columns, or has a mass too.
bool is_header(const CsvTable::Cells& cells) {
  std::array<bool, column_count> seen{};
  std::size_t known = 0;
  for (const std::string_view cell : cells) {
    if (const std::optional<Column> column = column_called(cell)) {
      seen[*column] = true;
      ++known;
    }
  }
  return seen[x] && seen[y] && (seen[mass] || 2 * known > cells.size());
}

template <class SomeParticles>
auto& values_of(SomeParticles& particles, std::size_t column) {
  if (column <= z) return particles.position[column];
  if (column <= vz) return particles.velocity[column - vx];
  return column == mass ? particles.mass : particles.brightness;
}

class StateReader {
 public:
  explicit StateReader(const std::string& path)
      : table_(TextReader(path), is_header, "no header names the columns x, y and mass") {
    place_.fill(absent);
    for (std::size_t k = 0; k < table_.cells().size(); ++k) take_title(table_.cells()[k], k);
    contents.format = Format::csv;
    contents.dim = has(z) ? 3 : 2;
    contents.has_brightness = has(brightness);
    contents.has_ids = has(id);
    const bool moving = has(vx) || has(vy) || has(vz);
    for (const Column needed :
         {mass, moving ? vx : x, moving ? vy : y, has(vz) ? z : x, moving && has(z) ? vz : x}) {
      if (!has(needed)) table_.fail("the header has no column " + name_of(needed));
    }
    on_row_ = table_.next_row();
  }

  bool at_end() const { return !on_row_; }
  [[noreturn]] void fail(const std::string& cause) { table_.fail(cause); }

  // The rows up to the next change of time. `alone` says that they should be all that is left.
  Particles read_state(bool alone) {
    Particles particles(contents.dim, 0);
    if (alone) reserve(particles, table_.rows_left() + 1);
    if (on_row_) contents.time = optional(time);
    const double first_frame = on_row_ ? optional(frame) : 0;
    for (; on_row_ && optional(time) == contents.time && optional(frame) == first_frame;
         on_row_ = table_.next_row()) {
      for (std::size_t column = x; column <= brightness; ++column) {
        if (has(column)) values_of(particles, column).push_back(real(column));
      }
      if (has(id)) particles.id.push_back(table_.integer(place_[id], "id"));
    }
    if (at_end()) table_.require_clear_commas();
    particles.resize(contents.dim, particles.size());  // without velocities, they are at rest
    contents.count = particles.size();
    return particles;
  }

  Contents contents;

 private:
  static constexpr std::size_t absent = static_cast<std::size_t>(-1);

  bool has(std::size_t column) const { return place_[column] != absent; }
  double real(std::size_t column) { return table_.real(place_[column], column_names[column][0]); }
  double optional(Column column) { return has(column) ? real(column) : 0; }

  void take_title(std::string_view title, std::size_t place) {
    if (const std::optional<Column> column = column_called(title)) {
      if (has(*column)) table_.fail("the header has two columns for " + name_of(*column));
      place_[*column] = place;
    } else if (!title.empty()) {
      contents.unread.push_back("the column '" + printable(title.substr(0, 40)) + "'");
    }
  }

  void reserve(Particles& particles, std::size_t rows) const {
    require_memory(rows * (mass + 1) * sizeof(double), std::to_string(rows) + " rows");
    for (std::size_t column = x; column <= brightness; ++column) {
      if (has(column)) reserve_huge(values_of(particles, column), rows);
    }
  }

  CsvTable table_;
  std::array<std::size_t, column_count> place_{};
  bool on_row_ = false;
};

class CsvWriter : public ParticleWriter {
 public:
  CsvWriter(const std::string& path, const Contents& contents) : text_(path), time_(contents.time) {
    columns_ = contents.dim == 3 ? std::vector{x, y, z, vx, vy, vz, mass}
                                 : std::vector{x, y, vx, vy, mass};
    if (contents.has_brightness) columns_.push_back(brightness);
    if (contents.has_ids) columns_.push_back(id);
    if (time_ != 0) columns_.push_back(time);
    for (const Column column : columns_) text_.write(name_of(column) + after(column));
  }

  void write(const Particles& chunk) override {
    for (std::size_t i = 0; i < chunk.size(); ++i) {
      for (const Column column : columns_) {
        if (column == id) {
          text_.write(std::to_string(chunk.id[i]));
        } else {
          text_.write(column == time ? time_ : values_of(chunk, column)[i]);
        }
        text_.write(after(column));
      }
    }
  }

  void commit() override { text_.commit(); }

 private:
  const char* after(Column column) const { return column == columns_.back() ? "\n" : ","; }

  TextWriter text_;
  double time_;
  std::vector<Column> columns_;
};

}  // namespace

std::unique_ptr<ParticleReader> open_csv(const std::string& path) {
  StateReader reader(path);
  Particles particles = reader.read_state(/*alone=*/true);
  if (!reader.at_end()) reader.fail("the time changes, so this is a film and not one state");
  return reader_of(std::move(particles), reader.contents, path);
}

std::vector<Particles> read_csv_states(const std::string& path) {
  StateReader reader(path);
  std::vector<Particles> states;
  do {
    states.push_back(reader.read_state(/*alone=*/false));
  } while (!reader.at_end());
  return states;
}

std::unique_ptr<ParticleWriter> create_csv(const std::string& path, const Contents& contents) {
  return std::make_unique<CsvWriter>(path, contents);
}

}  // namespace galsim
