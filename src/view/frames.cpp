#include "view/frames.h"

#include <cmath>

#include "formats/snapshots/snapshot_folder.h"
#include "snapshot_header.h"

namespace galsim {
namespace {

// Other files have a time of 0 for want of any.
bool always_states_time(std::optional<Format> format) {
  return !format || format == Format::hdf5 || format == Format::gadget || format == Format::tipsy;
}

Frames held_in_memory(std::vector<FilmFrame> frames) {
  const auto held = std::make_shared<std::vector<FilmFrame>>(std::move(frames));
  return {held->size(), [held](std::size_t k) {
            try {
              return held->at(k);
            } catch (const std::bad_alloc&) {
              throw out_of_memory("a frame");
            }
          }};
}

}  // namespace

FilmFrame::FilmFrame(Particles particles, const Contents& contents)
    : Particles(std::move(particles)), units(contents.units.value_or(contents.some_units)) {
  if (contents.time != 0 || always_states_time(contents.format)) time = contents.time;
  if (!contents.header || !contents.header->is_cosmological) return;
  const SnapshotHeader& header = *contents.header;
  const double h = header.number({"HubbleParam", "h"}, 1);
  redshift = header.number({"Redshift"});
  comoving_factor = std::pow(header.scale_factor(), header.scalings[0].a) *
                    std::pow(h > 0 ? h : 1, header.scalings[0].h);
}

FilmFrame::FilmFrame(ParticleReader& reader) : FilmFrame(reader.take_all(), reader.contents()) {}

Frames frames_of(TableStates table) {
  std::vector<FilmFrame> frames;
  for (std::size_t k = 0; k < table.states.size(); ++k) {
    table.contents.time = table.times[k];
    frames.emplace_back(std::move(table.states[k]), table.contents);
  }
  return held_in_memory(std::move(frames));
}

Frames frames_of(ParticleReader& reader) {
  std::vector<FilmFrame> frames;
  frames.emplace_back(reader);
  return held_in_memory(std::move(frames));
}

Frames open_frames(const std::string& path, std::optional<Format> format) try {
  if (is_folder(path)) {
    const std::vector<std::string> files = list_snapshots(path);
    if (files.empty()) throw Error("'" + path + "' holds no snapshots");
    return {files.size(),
            [files](std::size_t k) { return FilmFrame(*open_particles(files.at(k))); }};
  }
  if ((format ? format : format_by_ending(path)) == Format::csv) {
    return frames_of(read_csv_states(path));
  }
  return frames_of(*open_particles(path, format));
} catch (const std::bad_alloc&) {
  throw out_of_memory("'" + path + "'");
}

}  // namespace galsim
