// gal profile: the radial profile of a file, or the history of a folder, as a CSV table.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "data/rows.h"
#include "data/units.h"
#include "data/vector3.h"
#include "formats/objections.h"
#include "formats/snapshots/snapshot_folder.h"
#include "formats/text.h"
#include "structure.h"
#include "text/words.h"
#include "workbench/file_flags.h"
#include "workbench/printing.h"
#include "workbench/solver_flags.h"

namespace galsim::workbench {
namespace {

// The types and ranges of ids that a pair of flags name.
class ParticleChoice {
 public:
  ParticleChoice(const Arguments& arguments, const std::string& types, const std::string& ids)
      : types_(ranges_in(arguments, types)), ids_(ranges_in(arguments, ids)) {
    for (const std::string& flag : {types, ids}) {
      if (arguments.has(flag)) words_ += " " + flag + " " + arguments.text(flag);
    }
  }

  bool is_given() const { return !words_.empty(); }
  const std::string& words() const { return words_; }

  Particles from(Particles all) const {
    std::vector<bool> chosen(all.size());
    for (std::size_t i = 0; i < all.size(); ++i) {
      chosen[i] = admits(types_, type_of(all, i)) &&
                  admits(ids_, static_cast<std::uint64_t>(id_of(all, i)));
    }
    return subset(std::move(all), chosen);
  }

 private:
  using Ranges = std::vector<std::pair<std::uint64_t, std::uint64_t>>;

  static Ranges ranges_in(const Arguments& arguments, const std::string& flag) {
    Ranges ranges;
    if (!arguments.has(flag)) return ranges;
    const std::string list = arguments.text(flag);
    for (const std::string_view item : split(list, ',')) {
      const std::vector<std::string_view> ends = split(item, '-');
      if (ends.size() > 2) throw UsageError(flag + " takes the likes of 1,3-5");
      ranges.emplace_back(parse_count(flag, std::string(ends.front())),
                          parse_count(flag, std::string(ends.back())));
    }
    return ranges;
  }

  static bool admits(const Ranges& ranges, std::uint64_t value) {
    const auto holds = [&](const auto& range) {
      return range.first <= value && value <= range.second;
    };
    return ranges.empty() || std::any_of(ranges.begin(), ranges.end(), holds);
  }

  Ranges types_, ids_;
  std::string words_;
};

double total_mass(const Particles& particles) {
  return std::accumulate(particles.mass.begin(), particles.mass.end(), 0.0);
}

std::optional<Vector3> vector_from(const std::vector<double>& values, const std::string& flag,
                                   std::size_t dim) {
  if (values.empty()) return std::nullopt;
  if (values.size() != dim) {
    throw UsageError(flag + " needs " + std::to_string(dim) + " numbers with commas between them");
  }
  return Vector3{values[0], values[1], dim == 3 ? values[2] : 0};
}

std::vector<double> plain_numbers(const Arguments& arguments, const std::string& flag) {
  std::vector<double> values;
  if (!arguments.has(flag)) return values;
  const std::string list = arguments.text(flag);
  for (const std::string_view item : split(list, ',')) {
    values.push_back(parse_real(flag, std::string(item)));
  }
  return values;
}

using NamedValues = std::vector<std::pair<std::string, double>>;

// One file's chosen particles, with their centre and their bound set.
class AnalysedFile {
 public:
  // The files of a folder are alike, so only the first one's notes are given.
  AnalysedFile(Arguments arguments, Domain& domain, const std::string& path, bool is_first)
      : arguments_(std::move(arguments)) {
    arguments_.set("FILE", {path});
    const std::unique_ptr<ParticleReader> input =
        open_for_physics(arguments_, domain, /*moves_particles=*/false, /*gives_warnings=*/false);
    // Nothing here is meant to include an external field.
    input->settle(Objection::external_field);
    if (is_first) note_warnings(*input);
    contents_ = input->contents();
    options_ = solver_options(arguments_, contents_);
    particles_ = input->take_all();
    if (is_first) note_unread(*input);
    choose(path, is_first);
    frame_.position = vector_from(
        arguments_.quantities("--centre", Quantity::length, units_for_flags(arguments_, contents_)),
        "--centre", static_cast<std::size_t>(contents_.dim));
    frame_.axis = vector_from(plain_numbers(arguments_, "--axis"), "--axis", 3);
    if (frame_.axis) as_usage([&] { return find_centre(Particles(contents_.dim, 0), frame_); });
    measure(path);
  }

  const Contents& contents() const { return contents_; }

  NamedValues summary() const {
    NamedValues values{{"time", contents_.time}};
    const std::optional<UnitSystem> units = units_for_flags(arguments_, contents_);
    if (units) {
      values.emplace_back("time_Myr", contents_.time * units->time() / (365.25e6 * day));
    }
    const auto add_vector = [&](const std::string& prefix, const Vector3& vector) {
      for (std::size_t axis = 0; axis < static_cast<std::size_t>(contents_.dim); ++axis) {
        values.emplace_back(prefix + "xyz"[axis], vector[axis]);
      }
    };
    const Vector3 position = difference(*frame_.position, origin_.position);
    add_vector("", position);
    add_vector("v", difference(*frame_.velocity, origin_.velocity));
    values.emplace_back("distance", distance(position, {}));
    values.insert(values.end(), masses_.begin(), masses_.end());
    const std::vector<double> fractions = arguments_.has("--fractions")
                                              ? plain_numbers(arguments_, "--fractions")
                                              : std::vector{0.1, 0.5, 0.9};
    const std::vector<double> radii = as_usage([&] {
      return lagrangian_radii(particles_, fractions, particles_.size() > 0 ? frame_ : GivenFrame{});
    });
    for (std::size_t k = 0; k < radii.size(); ++k) {
      values.emplace_back("r" + rounded(100 * fractions[k]), radii[k]);
    }
    // With these the table is a path for a field, in a run of any units.
    for (std::size_t axis = 0; units && axis < static_cast<std::size_t>(contents_.dim); ++axis)
      values.emplace_back("xyz"[axis] + std::string("_kpc"),
                          position[axis] * units->length / (1e3 * parsec));
    return values;
  }

  std::vector<ProfileShell> shells() const {
    const Binning binning{
        arguments_.count("--bins", 1).value_or(0),
        arguments_.quantities("--edges", Quantity::length, units_for_flags(arguments_, contents_)),
        arguments_.quantities("--radii", Quantity::length, units_for_flags(arguments_, contents_)),
        arguments_.has("--disc")};
    as_usage([&] { require_valid(binning); });
    return radial_profile(particles_, options_, binning, frame_);
  }

  // From the particles that were not chosen too. Nothing if all were.
  std::optional<std::vector<double>> total_circular_speeds(const std::vector<double>& radii) const {
    if (!all_) return std::nullopt;
    if (radii.empty()) return radii;
    return rotation_curve(*all_, radii, options_, frame_);
  }

 private:
  // A later snapshot may have lost all the chosen particles, and then gets a row of NaNs.
  void choose(const std::string& path, bool is_first) {
    const auto take = [&](const ParticleChoice& choice, Particles all) {
      Particles chosen = choice.from(std::move(all));
      if (chosen.size() > 0 || !is_first) return chosen;
      throw Error("'" + path + "' has no particles" + (choice.is_given() ? " for" : "") +
                  choice.words());
    };
    const ParticleChoice host(arguments_, "--host-types", "--host-ids");
    if (host.is_given()) origin_ = find_centre(take(host, particles_));
    const ParticleChoice choice(arguments_, "--types", "--ids");
    if (choice.is_given()) all_ = particles_;
    particles_ = take(choice, std::move(particles_));
  }

  void measure(const std::string& path) {
    const bool has_velocities = find_objection(contents_, Objection::velocities) == nullptr;
    if (!has_velocities && arguments_.has("--bound")) {
      throw Error("'" + path + "' has no velocities that are known, and so no bound set");
    }
    Particles bound;
    if (has_velocities) bound = subset(particles_, find_bound(particles_, options_, frame_));
    masses_ = {{"count", static_cast<double>(particles_.size())},
               {"mass", total_mass(particles_)},
               {"bound_count", has_velocities ? static_cast<double>(bound.size()) : NAN},
               {"bound_mass", has_velocities ? total_mass(bound) : NAN}};
    if (arguments_.has("--bound")) particles_ = std::move(bound);
    const ClumpCentre centre = find_centre(particles_, frame_);
    frame_.position = centre.position;
    frame_.velocity = centre.velocity;
  }

  Arguments arguments_;
  Contents contents_;
  SolverOptions options_;
  Particles particles_;
  std::optional<Particles> all_;  // if only some were chosen
  GivenFrame frame_;
  ClumpCentre origin_;  // the host's centre, if there is one
  NamedValues masses_;
};

// A count is written in whole digits, and never as 1e+06.
void write_named_row(TextWriter& table, const NamedValues& values) {
  for (const auto& [name, value] : values) {
    if (std::isnan(value)) {
      table.write("nan");
    } else if (contains(name, "count")) {
      table.write(std::to_string(std::llround(value)));
    } else {
      table.write(value);
    }
    table.write(&name == &values.back().first ? "\n" : ",");
  }
}

std::string titles_of(const NamedValues& values) {
  std::string titles;
  for (const auto& value : values) titles += value.first + ",";
  titles.back() = '\n';
  return titles;
}

NamedValues values_of(const ProfileShell& shell) {
  NamedValues values;
  for (const ShellColumn& column : shell_columns) {
    if (column.value == &ProfileShell::mass) values.emplace_back("count", shell.count);
    values.emplace_back(column.name, shell.*column.value);
  }
  return values;
}

void note_units(const Contents& contents) {
  if (contents.units) print_note("gal: the units are %s\n", name_of(*contents.units).c_str());
}

void write_shells(const AnalysedFile& file, TextWriter& table) {
  const std::vector<ProfileShell> shells = file.shells();
  std::string note;
  for (const auto& [name, value] : file.summary()) {
    note +=
        (note.empty() ? "" : ", ") + name + " " + rounded(value, contains(name, "count") ? 10 : 4);
  }
  note_units(file.contents());
  print_note("gal: %s\n", note.c_str());
  std::vector<double> radii(shells.size());
  for (std::size_t k = 0; k < shells.size(); ++k) radii[k] = shells[k].radius;
  const std::optional<std::vector<double>> totals = file.total_circular_speeds(radii);
  NamedValues titles = values_of({});
  if (totals) titles.emplace_back("total_circular_speed", 0);
  table.write(titles_of(titles));
  for (std::size_t k = 0; k < shells.size(); ++k) {
    NamedValues values = values_of(shells[k]);
    if (totals) values.emplace_back(titles.back().first, (*totals)[k]);
    write_named_row(table, values);
  }
}

void write_history(const Arguments& arguments, Domain& domain,
                   const std::vector<std::string>& paths, TextWriter& table) {
  std::string titles;
  for (const std::string& path : paths) {
    const AnalysedFile file(arguments, domain, path, /*is_first=*/titles.empty());
    const NamedValues values = file.summary();
    if (titles.empty()) {
      note_units(file.contents());
      table.write(titles = titles_of(values));
    }
    if (titles != titles_of(values)) {
      throw Error("'" + path + "' differs from '" + paths[0] + "' in its dimensions or its units");
    }
    write_named_row(table, values);
    table.flush();
  }
}

int profile(const Arguments& arguments, Domain& domain) {
  const std::string input = arguments.text("FILE");
  const std::string output = arguments.has("-o") ? arguments.text("-o") : "/dev/stdout";
  if (format_by_ending(output).value_or(Format::csv) != Format::csv) {
    throw UsageError("the profile is written as a csv table, so end '" + output + "' in .csv");
  }
  const std::vector<std::string> paths =
      is_folder(input) ? list_snapshots(input) : std::vector{input};
  if (paths.empty()) throw Error("there are no snapshots in '" + input + "'");
  for (const std::string& path : paths) {
    if (!arguments.has("-o") || !is_same_file(output, path)) continue;
    throw UsageError("the table would replace the particles in '" + path +
                     "'; give -o another name");
  }
  const bool is_history = is_folder(input) || arguments.has("--summary");
  for (const std::string flag : {"--bins", "--edges", "--radii", "--disc", "--axis"}) {
    if (!is_history || !arguments.has(flag)) continue;
    throw UsageError(flag + " is for the shells of one file, and not for a folder or --summary");
  }
  TextWriter table(output);
  if (is_history) {
    write_history(arguments, domain, paths, table);
  } else {
    write_shells(AnalysedFile(arguments, domain, input, /*is_first=*/true), table);
  }
  table.commit();
  return 0;
}

}  // namespace

Command profile_command() {
  return {
      "profile", "Tabulate a file's radial profile, or a run's centre and bound mass against time",
      "gal profile snapshots -o history.csv",
      with_physics_flags(with_input_flags({
          {"FILE", "",
           "A file, for a row for each shell; or a folder, for a row for each snapshot"},
          {"-o,--output", "OUT.csv", "The table to write [standard output]"},
          {"--types", "2,3", "Take only these types, as if there were no others [all]"},
          {"--ids", "1-5000", "Take only the particles with these ids [all]"},
          {"--bound", "", "Measure the centre, the radii and the shells of the bound ones only"},
          {"--centre,--center", "X,Y,Z", "The centre, as in 8kpc,0,0 [that of the main clump]"},
          {"--summary", "", "Give a file the one row that it would have in a folder"},
          {"--fractions", "F,...", "The shares of the mass for the Lagrangian radii [0.1,0.5,0.9]"},
          {"--host-types", "1,2", "Give the centre relative to that of these types [the origin]"},
          {"--host-ids", "1-5000", "The same, for the particles with these ids"},
          {"--bins", "K", "The number of shells [ten for each factor of ten in the radius]"},
          {"--radii", "R,...", "Give a thin shell at each of these radii, as in 4kpc,8kpc"},
          {"--edges", "R,...", "Give the shells between these radii"},
          {"--disc,--disk", "", "Take rings in the disc's plane, and give the surface density"},
          {"--axis", "X,Y,Z", "The normal of the disc's plane [found from the particles]"},
      })),
      profile};
}

}  // namespace galsim::workbench
