// gal render: a picture or a film.
#include "pictures.h"
#include "workbench/file_flags.h"

namespace galsim::workbench {
namespace {

int render_file(const Arguments& arguments, Domain& /*domain*/) {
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
  render(open_frames(arguments.text("FILE"), format_flag(arguments, "--from")), path, options);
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
           from_flag()},
          render_file};
}

}  // namespace galsim::workbench
