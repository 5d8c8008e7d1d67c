#include "fuzz/targets.h"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>

#include "console/numbers.h"
#include "courses/course.h"
#include "data/units.h"
#include "external_field.h"
#include "formats/snapshots/filters.h"
#include "formats/snapshots/hdf5_file.h"
#include "formats/snapshots/snapshot_folder.h"
#include "formats/tables/csv.h"
#include "formats/tables/path_table.h"
#include "formats/text.h"
#include "run.h"
#include "runs/growing_table.h"
#include "runs/run_log.h"
#include "uppsala/arguments.h"

namespace galsim::test {
namespace {

void require(bool holds, const std::string& otherwise) {
  if (!holds) throw std::logic_error(otherwise);
}

void save(const std::string& path, const std::string& bytes) {
  std::ofstream(path, std::ios::binary) << bytes;
}

std::string load(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

void require_printable(const std::string& text, char allowed = ' ') {
  const auto is_control = [=](char c) {
    return c != allowed && std::iscntrl(static_cast<unsigned char>(c)) != 0;
  };
  require(std::none_of(text.begin(), text.end(), is_control), "a control character in: " + text);
}

// Whatever a reader accepts must be finite, and must come back the same from its format's writer.
void read_and_write_back(ParticleReader& reader, const std::string& path) {
  check_units(reader);
  Contents contents = reader.contents();
  const Particles first = reader.take_all();
  require(first.size() == contents.count && std::isfinite(contents.time), "wrong contents");
  for (const std::string& unread : contents.unread) require_printable(unread);
  for (const std::string& warning : contents.warnings) require_printable(warning);
  require_printable(contents.source_of_G + contents.source_of_softening + contents.sign_of_units);
  const Format format = contents.format.value();
  // Masses that the header gave as doubles have to be listed once types or pieces are joined.
  if (format == Format::gadget && (contents.pieces > 1 || !contents.count_of_later_types.empty())) {
    contents.layout.value().is_double = true;
  }
  try {
    require_finite(first);
    write_particles(path + ".again", format, first, contents);
    const std::unique_ptr<ParticleReader> again = open_particles(path + ".again", format);
    const Particles second = again->take_all();
    require(first.position == second.position && first.velocity == second.velocity &&
                first.mass == second.mass && first.brightness == second.brightness &&
                (first.id == second.id || (first.id.empty() && dimensions_of(format) == 3)) &&
                (first.softening == second.softening || format == Format::gadget),
            "the particles changed on their way through a file");
    require(again->contents().time == contents.time, "the time changed");
  } catch (const Error& error) {
    throw std::logic_error(std::string("accepted, but then: ") + error.what());
  }
}

template <Format format>
void fuzz_format(const std::string& bytes, const std::string& path) {
  save(path, bytes);
  read_and_write_back(*open_particles(path, format), path);
}

void fuzz_either_txt(const std::string& bytes, const std::string& path) {
  save(path + ".txt", bytes);
  read_and_write_back(*open_particles(path + ".txt"), path);
}

// Whatever its content shows it to be.
void fuzz_any_file(const std::string& bytes, const std::string& path) {
  if (bytes.find("\x89HDF") != bytes.npos) throw Error("those bytes are that library's business");
  save(path, bytes);
  read_and_write_back(*open_particles(path), path);
}

// The file, and after each "--next--" one that lies beside it.
void save_with_companions(std::string bytes, const std::vector<std::string>& paths) {
  const std::string mark = "--next--";
  for (const std::string& path : paths) {
    std::filesystem::remove(path);
    const std::size_t end = std::min(bytes.find(mark), bytes.size());
    if (end > 0 || path == paths[0]) save(path, bytes.substr(0, end));
    bytes.erase(0, end + mark.size());
  }
}

void fuzz_gadget(const std::string& bytes, const std::string& path) {
  const std::string folder = path + ".folder/";
  std::filesystem::create_directories(folder);
  save_with_companions(bytes,
                       {folder + "snap.0", folder + "snap.1", folder + "parameters-usedvalues"});
  read_and_write_back(*open_particles(folder + "snap.0", Format::gadget), path);
}

void fuzz_tipsy(const std::string& bytes, const std::string& path) {
  const std::string folder = path + ".folder/";
  std::filesystem::create_directories(folder);
  save_with_companions(bytes, {folder + "run.001", folder + "run.001.iord", folder + "run.param"});
  const std::unique_ptr<ParticleReader> reader = open_particles(folder + "run.001", Format::tipsy);
  // The softening of the parameters need not fit single precision.
  if (reader->contents().physics.value().softening > 1e30) throw Error("too soft");
  read_and_write_back(*reader, path);
}

// The first line is what --columns says, and the rest is the table.
void fuzz_named_columns(const std::string& bytes, const std::string& path) {
  const std::size_t end = std::min(bytes.find('\n'), bytes.size());
  save(path, bytes.substr(end));
  read_and_write_back(*open_table(path, bytes.substr(0, end)), path);
}

void fuzz_units(const std::string& bytes, const std::string& /*path*/) {
  const UnitSystem units = parse_units(bytes);
  require_printable(name_of(units));
  for (const auto& [size, quantity] : {std::pair{units.length, Quantity::length},
                                       {units.mass, Quantity::mass},
                                       {units.velocity, Quantity::velocity}}) {
    const double again = parse_unit(unit_text(size, quantity), quantity).value_or(0);
    require(std::abs(again / size - 1) < 1e-14, "a unit changed on its way through text");
  }
}

// The first line describes a field, and the rest is a table for a path that names a file.
void fuzz_field(const std::string& bytes, const std::string& path) {
  const std::size_t end = std::min(bytes.find('\n'), bytes.size());
  save(path, bytes.substr(end));
  std::string text = bytes.substr(0, end);
  const UnitSystem units = parse_units("kpc,Msun,km/s");
  if (const std::size_t file = text.find("file="); file != text.npos)
    text = with_paths_read(text.substr(0, file) + "file=" + path, units);
  const std::string plain = parse_external_field(text, units)->description();
  require(parse_external_field(plain)->description() == plain,
          "a field changed on its way through text");
}

// A digit for each filter, a space, the number of values, a space, and the chunk.
void fuzz_chunk(const std::string& bytes, const std::string& /*path*/) {
  std::istringstream words(bytes);
  std::string digits;
  std::size_t values = 0;
  if (!(words >> digits >> values) || words.get() != ' ' || digits.size() > 4 || values > 10000) {
    throw Error("that is no chunk");
  }
  std::vector<int> filters;
  for (const char digit : digits) {
    filters.push_back(digit >= '1' && digit <= '3' ? digit - '0' : hdf5::lzf);
  }
  const std::string stored = bytes.substr(static_cast<std::size_t>(words.tellg()));
  hdf5::Bytes chunk, spare;
  std::memcpy(chunk.resize(stored.size()), stored.data(), stored.size());
  if (!undo_filters(filters, 0, 4 * values, 4, chunk, spare)) throw Error("the chunk is damaged");
}

void fuzz_csv_states(const std::string& bytes, const std::string& path) {
  save(path, bytes);
  for (const Particles& state : read_csv_states(path).states) {
    require(state.position[0].size() == state.size(), "a state's arrays differ in length");
  }
}

void fuzz_text(const std::string& bytes, const std::string& path) {
  TextReader text(path, bytes);
  const TextReader::Place start = text.place();
  std::size_t in_words = 0, in_lines = 0;
  for (std::string_view word; !(word = text.word()).empty(); in_words += word.size()) to_real(word);
  text.go_to(start);
  for (std::string_view line; !(line = text.line()).empty();) in_lines += line.size();
  require(in_words <= in_lines && in_lines <= text.decoded().size(), "words and lines disagree");
}

// One argument a line.
void fuzz_arguments(const std::string& bytes, const std::string& /*path*/) {
  std::vector<std::string> words;
  std::istringstream lines(bytes.substr(0, bytes.find('\0')));
  for (std::string word; std::getline(lines, word);) words.push_back(word);
  const uppsala::Arguments given = uppsala::parse_arguments(words);
  require(std::isfinite(given.dt) && std::isfinite(given.theta) && given.theta >= 0 &&
              given.threads > 0,
          "an argument is out of range");
}

// The other courses' numbers must be what atoi and atof make of them.
void fuzz_course_number(const std::string& bytes, const std::string& /*path*/) {
  const std::string word = bytes.substr(0, bytes.find('\0'));
  const int whole = like_atoi("N", word);
  require(whole == std::atoi(word.c_str()), "it is not what atoi reads");
  require(like_atof("T", word) == std::atof(word.c_str()), "it is not what atof reads");
  require(count_like_atoi("N", word) == static_cast<std::size_t>(whole) && whole >= 0,
          "a wrong count");
}

void fuzz_log(const std::string& bytes, const std::string& path) {
  save(path, bytes);
  const std::optional<std::vector<TableRow>> rows = read_rows(path, log_header);
  if (!rows) throw Error("that is no log");
  for (const TableRow& row : *rows) {
    if (!parse_log_row(row.text) && !parse_event_row(row.text)) throw Error("that is no row");
  }
  const GrowingTable log(path, log_header, rows->empty() ? 0 : rows->back().end);
  const std::string kept = load(path);
  require(bytes.compare(0, kept.size(), kept) == 0 && (kept.empty() || kept.back() == '\n'),
          "the log was not cut at the end of a row");
}

void fuzz_snapshot_name(const std::string& bytes, const std::string& /*path*/) {
  const std::optional<std::uint64_t> step = snapshot_step(bytes.substr(0, bytes.find('\0')));
  if (!step) throw Error("that is no snapshot's name");
  require(snapshot_step(snapshot_path("folder", *step)) == step, "the step changed");
}

// The bytes of an HDF5 file are that library's business, and what they hold is ours. So the input
// describes a file, in lines of `group NAME`, then `integer|real|text|numbers NAME VALUE...` for
// its attributes and `table NAME ROWS WIDTH VALUE` for its datasets.
void write_described(const std::string& description, const std::string& path) {
  struct Group {
    hdf5::Attributes attributes;
    std::map<std::string, std::vector<double>> numbers, tables;
  };
  std::map<std::string, Group> groups;
  std::string group = "Header";
  std::istringstream lines(description);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    std::string kind, name, first;
    words >> kind >> name >> first;
    std::vector<double> values{to_real(first).value_or(0)};
    for (std::string word; words >> word;) values.push_back(to_real(word).value_or(0));
    if (kind == "group") group = name;
    Group& into = groups[group];
    if (kind == "integer") into.attributes[name] = std::int64_t{std::strtoll(&first[0], {}, 10)};
    if (kind == "real") into.attributes[name] = values[0];
    if (kind == "text") into.attributes[name] = first;
    if (kind == "numbers") into.numbers[name] = values;
    if (kind == "table" && values.size() == 3) into.tables[name] = values;
  }

  const auto small = [](double x) { return x >= 0 && x < 50 ? static_cast<std::size_t>(x) : 1; };
  hdf5::Writer file(path);
  std::map<std::uint64_t, std::vector<double>> tables;
  for (const auto& [name, contents] : groups) {
    file.add_group(name, contents.attributes);
    for (const auto& [key, values] : contents.numbers) {
      file.add_numbers(name, key, hdf5::Type::real, values);
    }
    for (const auto& [key, shape] : contents.tables) {
      const std::size_t rows = small(shape[0]), width = std::max<std::size_t>(1, small(shape[1]));
      const std::string full_name = std::string(name).append("/").append(key);
      const std::uint64_t offset = file.add_table(full_name, hdf5::Type::real, rows, width);
      tables[offset].assign(rows * width, shape[2]);
    }
  }
  std::fstream rows(file.close(), std::ios::in | std::ios::out | std::ios::binary);
  for (const auto& [offset, values] : tables) {
    rows.seekp(static_cast<std::streamoff>(offset));
    rows.write(reinterpret_cast<const char*>(values.data()),
               static_cast<std::streamsize>(values.size() * sizeof(double)));
  }
  rows.close();
  file.commit(/*durably=*/false);
}

void fuzz_snapshot(const std::string& bytes, const std::string& path) {
  write_described(bytes, path);
  read_and_write_back(*open_particles(path, Format::hdf5), path);
}

void fuzz_checkpoint(const std::string& bytes, const std::string& path) {
  write_described(bytes, path);
  require(read_checkpoint(path).plan.record_every > 0, "a run would divide by zero");
}

}  // namespace

const std::map<std::string, FuzzTarget>& fuzz_targets() {
  static const std::map<std::string, FuzzTarget> targets{
      {"any_file", fuzz_any_file},
      {"arguments", fuzz_arguments},
      {"austin", fuzz_format<Format::austin>},
      {"checkpoint", fuzz_checkpoint},
      {"chunk", fuzz_chunk},
      {"course_number", fuzz_course_number},
      {"csv", fuzz_format<Format::csv>},
      {"csv_states", fuzz_csv_states},
      {"either_txt", fuzz_either_txt},
      {"elements", fuzz_format<Format::csv>},
      {"field", fuzz_field},
      {"gadget", fuzz_gadget},
      {"gal", fuzz_format<Format::gal>},
      {"horizons", fuzz_format<Format::csv>},
      {"log", fuzz_log},
      {"mercury", fuzz_format<Format::csv>},
      {"named_columns", fuzz_named_columns},
      {"particles", fuzz_format<Format::particles>},
      {"princeton", fuzz_format<Format::princeton>},
      {"snapshot", fuzz_snapshot},
      {"snapshot_name", fuzz_snapshot_name},
      {"text", fuzz_text},
      {"tipsy", fuzz_tipsy},
      {"units", fuzz_units},
      {"us", fuzz_format<Format::us>}};
  return targets;
}

bool accepts(FuzzTarget target, const std::string& bytes, const std::string& path) {
  try {
    target(bytes, path);
    return true;
  } catch (const UsageError& error) {
    require_printable(error.what(), '\n');
    return false;
  } catch (const Error& error) {
    require_printable(error.what());
    return false;
  }
}

}  // namespace galsim::test
