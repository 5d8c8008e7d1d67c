// gal render: a picture or a film.
#include "formats/files.h"
#include "formats/snapshots/snapshot_folder.h"
#include "text/words.h"
#include "view/frames.h"
#include "workbench/file_flags.h"
#include "workbench/printing.h"

namespace galsim::workbench {
namespace {

// Browsers slow a GIF's frame down to a tenth of a second if it is shorter than two hundredths.
constexpr double fastest_gif = 50;

Frames frames_in_file(const Arguments& arguments, Domain& domain) {
  const std::string path = arguments.text("FILE"), columns = arguments.text("--columns");
  // A pipe can be read only once.
  const bool takes_all_times = !arguments.has("--time");
  if (takes_all_times && is_stream(path) &&
      (input_format(arguments) == Format::csv || !columns.empty() ||
       format_by_ending(path) == Format::csv)) {
    return frames_of(read_csv_states(path, columns));
  }
  try {
    const std::unique_ptr<ParticleReader> input = open_input(arguments, domain);
    note_warnings(*input);
    return frames_of(*input);
  } catch (const FilmError&) {
    if (!takes_all_times) throw;
    return frames_of(read_csv_states(path, columns));
  }
}

// .gal files are opened here, where their columns can be given, and a doubt about them said.
Frames frames_to_render(const Arguments& arguments, Domain& domain) {
  const std::string path = arguments.text("FILE");
  const std::optional<Format> format = input_format(arguments);
  if (!is_folder(path)) return frames_in_file(arguments, domain);
  if (arguments.has("--time"))
    throw UsageError("--time is for a table; of a folder, name one file");
  Frames frames = open_frames(path, format);
  frames.load = [&arguments, files = list_snapshots(path), format,
                 noted = false](std::size_t k) mutable {
    const std::string& file = files.at(k);
    if (arguments.has("--columns")) return FilmFrame(*open_file(arguments, file));
    if (format_by_ending(file) != Format::gal) return FilmFrame(*open_particles(file));
    const auto input = format == Format::gal ? open_file(arguments, file) : open_particles(file);
    if (!noted) note_warnings(*input);
    noted = noted || !input->contents().doubt.empty();
    return FilmFrame(*input);
  };
  return frames;
}

int type_from(const std::string& flag, std::string_view text) {
  const std::uint64_t type = parse_count("a type in " + flag, std::string(text));
  if (type > UINT8_MAX) throw UsageError("a type in " + flag + " must be from 0 to 255");
  return static_cast<int>(type);
}

// Particles::id holds the bits of an id, which a file may have as signed or as unsigned.
std::int64_t id_from(const std::string& text) {
  const bool is_negative = starts_with(text, "-");
  const std::uint64_t size = parse_count("--follow-id", text.substr(is_negative ? 1 : 0));
  return static_cast<std::int64_t>(is_negative ? 0 - size : size);
}

void take_subject(const Arguments& arguments, ViewOptions& options) {
  for (const std::string& list : arguments.texts("--types")) {
    for (const std::string_view type : split(list, ',')) {
      options.types.push_back(type_from("--types", type));
    }
  }
  for (const std::string& list : arguments.texts("--colours")) {
    for (const std::string_view pair : split(list, ',')) {
      const std::vector<std::string_view> parts = split(pair, '=');
      if (parts.size() != 2) {
        throw UsageError("--colours takes the likes of 2=blue,3=red, not '" + list + "'");
      }
      options.colours[type_from("--colours", parts[0])] = parts[1];
    }
  }
  options.follow = arguments.has("--follow");
  if (arguments.has("--follow-type")) {
    options.follow_type = type_from("--follow-type", arguments.text("--follow-type"));
  }
  if (arguments.has("--follow-id")) options.follow_id = id_from(arguments.text("--follow-id"));
}

// A length with a unit can be converted only once the frames are open.
void take_lengths(const Arguments& arguments, const Frames& frames, ViewOptions& options) {
  if (!arguments.has("--width") && !arguments.has("--centre")) return;
  std::optional<UnitSystem> units;
  if (const std::optional<double> length = unit_of_length(frames, options)) units = {*length, 1, 1};
  options.view_width = arguments.quantity("--width", Quantity::length, units);
  options.centre = arguments.quantities("--centre", Quantity::length, units);
}

int render_file(const Arguments& arguments, Domain& domain) {
  ViewOptions options;
  take_subject(arguments, options);
  if (arguments.has("--size")) {
    const std::string size = arguments.text("--size");
    const std::size_t cross = size.find('x');
    options.width = parse_count("--size", size.substr(0, cross));
    options.height =
        cross == std::string::npos ? options.width : parse_count("--size", size.substr(cross + 1));
  }
  options.turn = arguments.real("--turn");
  options.tilt = arguments.real("--tilt");
  options.zoom = arguments.real("--zoom").value_or(options.zoom);
  options.frames_per_second = arguments.real("--fps").value_or(options.frames_per_second);
  options.tree = arguments.has("--tree");
  options.labels = !arguments.has("--no-labels");
  if (arguments.has("--units")) {
    options.units = as_usage([&] { return parse_units(arguments.text("--units")); });
  }
  const std::string path = arguments.text("-o");
  as_usage([&] { require_valid(options, path); });
  const Frames frames = frames_to_render(arguments, domain);
  take_lengths(arguments, frames, options);
  as_usage([&] { require_valid(options, path); });
  render(frames, path, options);
  if (ending_of(path) == "gif" && options.frames_per_second > fastest_gif) {
    print_note(
        "gal: browsers play a GIF of over %g frames a second slowly; lower --fps, or make an "
        ".mp4\n",
        fastest_gif);
  }
  return 0;
}

}  // namespace

Command render_command() {
  return {
      "render",
      "Make a picture of one state, or a film of many",
      "gal render frames -o collision.mp4 --size 1280x720",
      {{"FILE", "", "A file of particles, a folder of snapshots, or a CSV file of many times"},
       {"-o,--output", "OUT", "A .png of the last state, or a .gif or .mp4 of all", required},
       {"--types", "2,3", "Draw only these types [all, with a dark halo as a faint glow]",
        !required, /*repeats=*/true},
       {"--colours,--colors", "2=blue,3=red",
        "The colours of types: " + colour_choices() + ", or as in #ffa040", !required,
        /*repeats=*/true},
       {"--width", "LENGTH", "Of the view, as in 50kpc [enough for the bulk of the stars]"},
       {"--centre,--center", "X,Y,Z",
        "The middle of the view; with --follow, where the clump starts"},
       {"--follow", "", "Keep the main clump of the stars in the middle"},
       {"--follow-type", "TYPE", "Keep the main clump of this type in the middle"},
       {"--follow-id", "ID", "Keep this particle in the middle"},
       {"--no-labels", "", "Leave out the scale bar, the time and the key to the types"},
       {"--tree", "", "Draw the cells of the tree"},
       {"--size", "WxH", "In pixels; one number for a square [800]"},
       {"--turn", "DEGREES", "Turn the view about the z axis [20 in 3D]"},
       {"--tilt", "DEGREES", "0 looks down the z axis, 90 along the plane [50 in 3D]"},
       {"--zoom", "FACTOR", "Magnify the view [1]"},
       {"--fps", "RATE", "Frames per second [25]"},
       from_flag(),
       columns_flag(),
       time_flag(),
       {"--units", "L,M,V|T", "The input's units, as kpc,Msun,km/s or au,Msun,yr [the file's]"}},
      render_file};
}

}  // namespace galsim::workbench
