// Reads the dialects of GADGET's HDF5 layout.
#include "formats/snapshots/gadget.h"

#include <cmath>

#include "data/units.h"
#include "formats/contents.h"
#include "formats/objections.h"
#include "formats/snapshots/checksum.h"
#include "formats/snapshots/gadget_names.h"
#include "formats/snapshots/hdf5_table.h"
#include "formats/snapshots/pieces.h"
#include "formats/snapshots/stated_physics.h"
#include "solver.h"
#include "text/words.h"

namespace galsim {
namespace {

using Names = std::initializer_list<const char*>;
using OpenTable = std::unique_ptr<hdf5::Table>;

// The groups that describe the run, with those directly inside them.
constexpr const char* header_groups[] = {"Header",
                                         "Parameters",
                                         "Config",
                                         "RuntimePars",
                                         "Units",
                                         "Constants",
                                         "GravityScheme",
                                         "InternalCodeUnits",
                                         "PhysicalConstants",
                                         "Cosmology",
                                         "Policy"};

std::optional<std::size_t> type_of(const std::string& group) {
  constexpr std::size_t most_digits = 3;
  const std::string digits = group.substr(std::min(group.size(), type_prefix.size()));
  if (digits.empty() || digits.size() > most_digits) return std::nullopt;
  if (!std::all_of(digits.begin(), digits.end(), is_digit)) return std::nullopt;
  const std::size_t type = std::stoul(digits);
  return group == group_of(type) ? std::optional(type) : std::nullopt;
}

// Positions or velocities: N by 3 as a rule, but also N by 2, 3 by N, or 3N in one row.
struct Vectors {
  enum Shape { by_particle, by_axis, flat };

  void read(std::size_t row, std::size_t rows, std::array<std::vector<double>, 3>& axes,
            std::size_t at) const {
    const Number number = table ? table->number() : Number{};
    const std::size_t width = !table ? 0 : shape == by_particle ? table->width() : 3;
    const char* values = width == 0 || shape == by_axis ? nullptr
                         : shape == flat                ? table->read(3 * row, 3 * rows)
                                                        : table->read(row, rows);
    for (std::size_t axis = 0; axis < 3 && !axes[axis].empty(); ++axis) {
      double* into = &axes[axis][at];
      if (axis >= width) {
        std::fill_n(into, rows, 0);
      } else if (shape == by_axis) {
        unpack(table->read_along(axis, row, rows), number.bytes, number, rows, into);
      } else {
        unpack(values + axis * number.bytes, width * number.bytes, number, rows, into);
      }
    }
  }

  OpenTable table;  // null for particles at rest
  Shape shape = by_particle;
  std::size_t count = 0;
};

class Hdf5Piece : public Piece {
 public:
  Hdf5Piece(const std::string& path, bool with_state) : file_(path) {
    contents.format = Format::hdf5;
    contents.is_checkpoint = file_.has(run_group);
    contents.is_single_precision = true;
    read_header();
    if (file_.has(own_group)) read_own_group();
    if (contents.is_checkpoint && !with_state) read_run_group();
    for (const std::string& group : file_.children("/")) {
      if (const auto type = type_of(group)) add_type(*type);
    }
    if (parts.empty()) refuse_other_layouts();
    contents.is_numbered = contents.is_numbered && ids_count_from_1();
  }

  void read(std::size_t type, std::size_t row, std::size_t rows,
            const std::vector<std::string>& columns, Particles& chunk, std::size_t at) override {
    Tables& tables = tables_.at(type);
    tables.positions.read(row, rows, chunk.position, at);
    tables.velocities.read(row, rows, chunk.velocity, at);
    if (tables.masses) {
      read_column(*tables.masses, row, rows, &chunk.mass[at]);
    } else {
      std::fill_n(&chunk.mass[at], rows, tables.mass);
    }
    const auto read_optional = [&](const std::string& name, auto& values) {
      read_column(*tables.optional.at(name), row, rows, &values[at]);
    };
    for (const std::string& name : columns) {
      if (tables.optional.count(name) > 0) with_column(name, read_optional, chunk);
    }
    for (std::size_t k = 0; k < rows && tables.softenings_are_supports; ++k) {
      if (!chunk.softening.empty()) chunk.softening[at + k] /= spline_support;
    }
  }

 private:
  struct Tables {
    Vectors positions, velocities;
    OpenTable masses;
    double mass = 0;                            // of each, if there is no table of masses
    std::map<std::string, OpenTable> optional;  // by column
    bool softenings_are_supports = false;
  };

  void read_column(hdf5::Table& table, std::size_t row, std::size_t rows, double* into) const {
    unpack(table.read(row, rows), table.number().bytes, table.number(), rows, into);
  }

  // R, for one, stores ids as reals.
  void read_column(hdf5::Table& table, std::size_t row, std::size_t rows,
                   std::int64_t* into) const {
    const Number number = table.number();
    const char* values = table.read(row, rows);
    if (number.kind != Number::real) return unpack(values, number.bytes, number, rows, into);
    for (std::size_t k = 0; k < rows; ++k) {
      const double id = unpacked<double>(values + k * number.bytes, number);
      if (!(id >= -0x1p63 && id < 0x1p63) || id != std::floor(id)) {
        file_.fail(table.name() + " has " + rounded(id) + " in row " + std::to_string(row + k) +
                   ", which is no whole number of 64 bits");
      }
      into[k] = static_cast<std::int64_t>(id);
    }
  }

  void read_header() {
    for (const std::string group : header_groups) {
      if (!file_.has(group) || !file_.is_group(group)) continue;
      header.groups[group] = file_.all_attributes(group);
      for (std::string inner : file_.children(group)) {
        inner.insert(0, group + "/");
        if (file_.is_group(inner)) header.groups[inner] = file_.all_attributes(inner);
      }
    }
    const std::vector<double> time = header.numbers("Header", "Time");
    contents.time = !time.empty() ? time[0] : header.number({"ExpansionFactor"});
    if (!std::isfinite(contents.time)) file_.fail("the Time is not finite");
  }

  void read_own_group() {
    const StoredValues own(file_, own_group, own_format_version);
    const auto flag = [&](const char* name) {
      return own.has(name) && own.get<std::int64_t>(name) != 0;
    };
    const auto dim = own.get<std::int64_t>("dimensions");
    if (dim != 2 && dim != 3) file_.fail("the dimensions are neither 2 nor 3");
    is_own = true;
    contents.dim = static_cast<int>(dim);
    contents.is_numbered = own.get<std::int64_t>("has_ids") == 0;
    if (own.has("law")) {
      contents.physics =
          Physics{parse_law(own.get<std::string>("law")), own.get<double>("softening"),
                  own.has("G") ? own.get<double>("G") : 1};
      contents.source_of_softening = "its group Galsim";
      if (own.has("G")) contents.source_of_G = contents.source_of_softening;
    }
    for (const Objection::Kind kind : objection_kinds()) {
      const std::string name = objection_prefix + std::string(name_of(kind));
      if (!own.has(name)) continue;
      contents.objections.push_back(
          {kind, own.get<std::string>(name),
           kind == Objection::units ? own.get<std::string>("likely_units") : ""});
    }
    if (own.has("length_in_cm")) {
      contents.units = {own.get<double>("length_in_cm"), own.get<double>("mass_in_g"),
                        own.get<double>("velocity_in_cm_per_s")};
      if (!is_usable(*contents.units)) file_.fail("the units are out of range");
    }
    if (own.has("layout")) {
      contents.layout = parse_layout(own.get<std::string>("layout"),
                                     {parse_format(own.get<std::string>("layout_of"))});
    }
    header.is_periodic = flag("is_periodic");
    header.is_cosmological = flag("is_cosmological");
    for (std::size_t k = 0; k < 3 && header.is_cosmological; ++k) {
      const std::string quantity = scaled_quantities[k];
      header.scalings[k] = {own.get<double>(quantity + "_a_scaling"),
                            own.get<double>(quantity + "_h_scaling")};
    }
  }

  // A checkpoint is being read as plain particles.
  void read_run_group() {
    const HeaderGroup run = file_.all_attributes(run_group);
    hidden_prefix_ = state_prefix_of(run);
    if (numbers_in(run, "is_synchronised") == std::vector{0.0}) {
      object(Objection::mixed_times,
             "was written within a block step, so its particles are of "
             "several times, from which only gal resume goes on exactly");
    }
    if (run.count("external_0") > 0) {
      contents.objections.push_back(external_field_objection(run.at("external_0").text));
    }
  }

  // A piece of a snapshot may be empty, but a file that only seems so must not pass for one.
  void refuse_other_layouts() const {
    if (file_.has("AMUSE_INF") || (file_.has("particles") && file_.has("particles/0000000001"))) {
      file_.fail(
          "the particles are in AMUSE's layout; AMUSE's read_set_from_file reads them, and "
          "its write_set_to_file makes a table");
    }
    if (file_.has("Step#0")) {
      file_.fail(
          "the particles are in H5Part's layout, as from NBODY6++GPU; with h5py, save one "
          "step's masses, positions and velocities as a table");
    }
    if (!file_.has("Header")) {
      file_.fail(
          "there is no Header and no PartType group, so it is not in GADGET's layout; with "
          "h5py, save the masses, positions and velocities as a table");
    }
    if (file_.has("Group") || file_.has("Subhalo")) {
      file_.fail("there are haloes and no particles: it is a catalogue, and not its snapshot");
    }
    for (const double count : header.numbers("Header", "NumPart_ThisFile")) {
      if (count != 0)
        file_.fail("the Header claims " + rounded(count, 15) +
                   " particles, but there is no PartType group");
    }
  }

  void object(Objection::Kind kind, const std::string& text) {
    contents.objections.push_back({kind, text});
  }

  // The first of these datasets that the type has, which is then no longer unread.
  OpenTable take(std::size_t type, Names names) {
    for (const char* name : names) {
      if (parts[type].unread.erase(name) == 0) continue;
      return std::make_unique<hdf5::Table>(file_, group_of(type) + "/" + name);
    }
    return nullptr;
  }

  [[noreturn]] void refuse_shape(const hdf5::Table& table, std::size_t rows, std::size_t width) {
    file_.fail(table.name() + " is " + std::to_string(table.rows()) + " by " +
               std::to_string(table.width()) + ", not " + std::to_string(rows) + " by " +
               std::to_string(width));
  }

  void check_values(const hdf5::Table& table) {
    if (table.is_text()) file_.fail(table.name() + " is not made of numbers");
  }

  void object_if_unwritten(const hdf5::Table& table, Objection::Kind kind) {
    if (!table.is_whole())
      object(kind, "has a " + table.name() + " of which some or all was never written");
  }

  Vectors take_vectors(std::size_t type, Names names) {
    Vectors vectors{take(type, names)};
    if (!vectors.table) return vectors;
    const std::size_t rows = vectors.count = vectors.table->rows(), width = vectors.table->width();
    if (rows == 3 && width > 3) {
      vectors.shape = Vectors::by_axis;
      vectors.count = width;
    } else if (width == 1 && rows % 3 == 0) {
      vectors.shape = Vectors::flat;
      vectors.count = rows / 3;
    } else if (width != 2 && width != 3) {
      refuse_shape(*vectors.table, rows, 3);
    }
    return vectors;
  }

  OpenTable take_column(std::size_t type, Names names) {
    OpenTable table = take(type, names);
    if (!table) return table;
    if (table->rows() != parts[type].count || table->width() != 1) {
      refuse_shape(*table, parts[type].count, 1);
    }
    check_values(*table);
    return table;
  }

  void add_type(std::size_t type) {
    const std::string group = group_of(type);
    file_.require(group);
    parts.resize(std::max(parts.size(), type + 1));
    Part& part = parts[type];
    for (const std::string& name : file_.children(group)) part.unread.insert(printable(name));
    if (is_own) part.unread.erase(pynbodys_softenings);
    Tables& tables = tables_[type];
    tables.positions = take_vectors(type, {"Coordinates", "Position", "Positions"});
    if (!tables.positions.table && !part.unread.empty()) {
      object(Objection::masses, "has no Coordinates in " + group +
                                    ", whose particles are left out" +
                                    (part.unread.count("IntCoordinates") > 0
                                         ? "; build GADGET-4 without OUTPUT_COORDINATES_AS_INTEGERS"
                                         : ""));
    }
    part.count = tables.positions.count;
    if (part.count == 0) return;
    if (!tables.positions.table->is_whole()) {
      file_.fail("some or all of " + tables.positions.table->name() + " was never written");
    }
    check_values(*tables.positions.table);

    tables.velocities = take_vectors(type, {"Velocities", "Velocity"});
    if (!tables.velocities.table) {
      part.has_velocities = false;
    } else if (tables.velocities.count != part.count) {
      refuse_shape(*tables.velocities.table, part.count, 3);
    } else {
      check_values(*tables.velocities.table);
      object_if_unwritten(*tables.velocities.table, Objection::some_velocities);
    }
    add_masses(type);
    add_optional(type);

    const std::array<const hdf5::Table*, 3> main{tables.positions.table.get(), tables.masses.get(),
                                                 tables.velocities.table.get()};
    for (std::size_t k = 0; k < main.size(); ++k) {
      if (main[k] == nullptr) continue;
      header.of_datasets[k].merge(file_.all_attributes(main[k]->name()));
      if (main[k]->number().bytes > sizeof(float)) contents.is_single_precision = false;
    }
  }

  // A black hole of SWIFT's pulls with its dynamical mass, and not with its subgrid one.
  void add_masses(std::size_t type) {
    Tables& tables = tables_[type];
    tables.masses = take_column(type, {"Masses", "Mass", "DynamicalMasses"});
    if (tables.masses) object_if_unwritten(*tables.masses, Objection::masses);
    for (const char* name : {"MassTable", "InitialMassTable"}) {
      const std::vector<double> masses = header.numbers("Header", name);
      if (tables.mass == 0 && type < masses.size()) tables.mass = masses[type];
    }
    if (!tables.masses && tables.mass == 0) {
      file_.fail(group_of(type) + " has no Masses, and no mass in the MassTable");
    }
  }

  void add_optional(std::size_t type) {
    Part& part = parts[type];
    Tables& tables = tables_[type];
    const auto add = [&](const std::string& column, OpenTable table) {
      if (!table || !part.columns.insert(column).second) return false;
      if (column == "softening") object_if_unwritten(*table, Objection::softening);
      if (column != "softening" && !table->is_whole()) {
        contents.warnings.push_back(printable("in '" + file_.path() + "', some or all of " +
                                              table->name() +
                                              " was never written, and reads as a filler"));
      }
      const Number number = table->number();
      if (column == "id" && number.kind == Number::natural && number.bytes == 8)
        contents.has_unsigned_ids = true;
      tables.optional[column] = std::move(table);
      return true;
    };
    for (const KnownColumn& known : known_columns) {
      if (!starts_with(known.dataset, extra_prefix))
        add(known.name, take_column(type, {known.dataset}));
    }
    add("id", take_column(type, {"ParticleID", "IDs", "ID"}));
    // SWIFT's are Plummer-equivalent, as ours are. AREPO's and GIZMO's are where the kernel ends.
    const bool is_arepo = !is_own && header.find({"SofteningComovingType0"});
    tables.softenings_are_supports =
        part.columns.count("softening") > 0
            ? is_arepo
            : !is_own &&
                  add("softening", take_column(type, {"Softening_KernelRadius", "AGS-Softening"}));

    for (const std::string& dataset : std::set(part.unread)) {
      const std::string name = dataset.substr(std::min(dataset.size(), extra_prefix.size()));
      const std::string path = group_of(type) + "/" + dataset;
      if (!is_column_name(name) || dataset != dataset_of(name) || file_.is_group(path)) continue;
      // Another program's dataset may happen to be named like an extra column.
      auto table = std::make_unique<hdf5::Table>(file_, path);
      if (table->rows() != part.count || table->width() != 1) continue;
      part.unread.erase(dataset);
      if (!hidden_prefix_.empty() && starts_with(name, hidden_prefix_) && !table->is_text())
        continue;
      const std::string title = file_.all_attributes(path)["title"].text;
      // An earlier release may have carried text under a name that is now a known column's.
      const bool is_misnamed = table->is_text() && find_known_column(name) != nullptr;
      const std::string column = is_misnamed ? "extra_" + name : name;
      if (!title.empty()) contents.titles[column] = title;
      if (table->is_text()) {
        part.texts[column] = table->read_texts();
      } else {
        add(name, std::move(table));
      }
    }
  }

  // Another program may have reordered or thinned one of our files, and left its has_ids.
  bool ids_count_from_1() {
    std::vector<std::int64_t> ids(rows_at_once);
    std::int64_t next = 1, wrong = 0;
    for (auto& [type, tables] : tables_) {
      const std::size_t count = parts[type].count;
      if (count > 0 && tables.optional.count("id") == 0) return false;
      for (std::size_t row = 0; row < count && wrong == 0; row += rows_at_once) {
        const std::size_t rows = std::min(rows_at_once, count - row);
        read_column(*tables.optional["id"], row, rows, ids.data());
        for (std::size_t k = 0; k < rows; ++k) wrong |= ids[k] ^ next++;
      }
    }
    return wrong == 0;
  }

  hdf5::Reader file_;
  std::map<std::size_t, Tables> tables_;  // by type
  std::string hidden_prefix_;             // of the integrator's columns, if those are not wanted
};

}  // namespace

bool is_hdf5(const InputFile& file) {
  // It may follow a block of the user's own, whose size is a power of two.
  constexpr std::string_view signature = "\x89HDF\r\n\x1a\n";
  std::string found(signature.size(), '\0');
  for (std::uint64_t at = 0; at + found.size() <= file.size();
       at = std::max<std::uint64_t>(512, 2 * at)) {
    file.read(at, found.data(), found.size());
    if (found == signature) return true;
  }
  return false;
}

std::unique_ptr<ParticleReader> open_gadget(const std::string& path) {
  if (!hdf5::verify_checksum(path)) require_no_checksum_due(hdf5::Reader(path));
  return open_pieces(path, [](const std::string& piece) -> std::unique_ptr<Piece> {
    return std::make_unique<Hdf5Piece>(piece, /*with_state=*/false);
  });
}

std::unique_ptr<ParticleReader> open_with_state(const std::string& path) {
  return open_pieces(path, [](const std::string& piece) -> std::unique_ptr<Piece> {
    return std::make_unique<Hdf5Piece>(piece, /*with_state=*/true);
  });
}

std::string state_prefix_of(const HeaderGroup& run) {
  return run.count("state_prefix") > 0 ? run.at("state_prefix").text : usual_state_prefix;
}

// No string is read here, because the HDF5 library loops for ever on a heap of strings that a crash
// has left half zeroed.
void require_no_checksum_due(const hdf5::Reader& file) {
  const std::optional<HeaderValue> version = file.attribute(run_group, "format_version");
  if (version && version->wholes == std::vector<std::int64_t>{3}) throw hdf5::damaged(file.path());
}

StoredValues::StoredValues(const hdf5::Reader& file, const std::string& group,
                           std::int64_t known_version)
    : file_(file), group_(group), values_(file.attributes(group)) {
  const auto version = get<std::int64_t>("format_version");
  if (version <= known_version) return;
  file.fail(group + " has format version " + std::to_string(version) +
            ", which needs a later release; this one reads up to " + std::to_string(known_version));
}

}  // namespace galsim
