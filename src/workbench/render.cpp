// gal render: a picture or a film.
#include "formats/files.h"
#include "formats/snapshots/snapshot_folder.h"
#include "formats/tables/csv.h"
#include "pictures.h"
#include "workbench/file_flags.h"
#include "workbench/printing.h"

namespace galsim::workbench {
namespace {

// Browsers slow a GIF's frame down to a tenth of a second if it is shorter than two hundredths.
constexpr double fastest_gif = 50;

std::vector<Particles> states_in_file(const Arguments& arguments, Domain& domain) {
  const std::string path = arguments.text("FILE"), columns = arguments.text("--columns");
  // A pipe can be read only once.
  const bool takes_all_times = !arguments.has("--time");
  if (takes_all_times && is_stream(path) &&
      (input_format(arguments) == Format::csv || !columns.empty() ||
       format_by_ending(path) == Format::csv)) {
    return read_csv_states(path, columns);
  }
  try {
    std::vector<Particles> only;
    const std::unique_ptr<ParticleReader> input = open_input(arguments, domain);
    note_warnings(*input);
    only.push_back(input->take_all());
    return only;
  } catch (const FilmError&) {
    if (!takes_all_times) throw;
    return read_csv_states(path, columns);
  }
}

// .gal files are opened here, where their columns can be given, and a doubt about them said.
Frames frames_of(const Arguments& arguments, Domain& domain) {
  const std::string path = arguments.text("FILE");
  const std::optional<Format> format = input_format(arguments);
  if (!is_folder(path)) {
    const auto states = std::make_shared<std::vector<Particles>>(states_in_file(arguments, domain));
    return {states->size(), [states](std::size_t k) { return states->at(k); }};
  }
  if (arguments.has("--time"))
    throw UsageError("--time is for a table; of a folder, name one file");
  Frames frames = open_frames(path, format);
  frames.load = [&arguments, files = list_snapshots(path), format,
                 noted = false](std::size_t k) mutable {
    const std::string& file = files.at(k);
    if (arguments.has("--columns")) return open_file(arguments, file)->take_all();
    if (format_by_ending(file) != Format::gal) return read_particles(file);
    const auto input = format == Format::gal ? open_file(arguments, file) : open_particles(file);
    if (!noted) note_warnings(*input);
    noted = noted || !input->contents().doubt.empty();
    return input->take_all();
  };
  return frames;
}

int render_file(const Arguments& arguments, Domain& domain) {
  ViewOptions options;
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
  const std::string path = arguments.text("-o");
  as_usage([&] { require_valid(options, path); });
  render(frames_of(arguments, domain), path, options);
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
  return {"render",
          "Make a picture of one state, or a film of many",
          "gal render frames -o collision.mp4 --size 1280x720",
          {{"FILE", "", "A file of particles, a folder of snapshots, or a CSV file of many times"},
           {"-o,--output", "OUT", "A .png of the last state, or a .gif or .mp4 of all", required},
           {"--tree", "", "Draw the cells of the tree"},
           {"--size", "WxH", "In pixels; one number for a square [800]"},
           {"--turn", "DEGREES", "Turn the view about the z axis [20 in 3D]"},
           {"--tilt", "DEGREES", "0 looks down the z axis, 90 along the plane [50 in 3D]"},
           {"--zoom", "FACTOR", "Magnify the view, which frames the bulk of the particles [1]"},
           {"--fps", "RATE", "Frames per second [25]"},
           from_flag(),
           columns_flag(),
           time_flag()},
          render_file};
}

}  // namespace galsim::workbench
