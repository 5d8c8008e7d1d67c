#include "pictures.h"

#include <algorithm>
#include <cmath>

#include "formats/snapshots/snapshot_folder.h"
#include "formats/tables/csv.h"
#include "view/film_file.h"
#include "view/png_file.h"
#include "view/stars.h"
#include "view/tree_overlay.h"

namespace galsim {
namespace {

Camera aim(const Points& points, const ViewOptions& options) {
  Camera camera = Camera::on_bulk(points);
  camera.turn = options.turn.value_or(camera.turn);
  camera.tilt = options.tilt.value_or(camera.tilt);
  camera.span /= options.zoom;
  return camera;
}

// Some positions from all through a film, for one camera to frame.
Particles overview(const Frames& frames) {
  constexpr std::size_t most_frames = 9, each = 450;
  const std::size_t taken = std::min(frames.count, most_frames);
  Particles pooled(2, 0);
  for (std::size_t k = 0; k < taken; ++k) {
    const Particles state =
        frames.load(k * (frames.count - 1) / std::max<std::size_t>(1, taken - 1));
    for (std::size_t i = 0; i < state.size(); i += state.size() / each + 1) {
      pooled.resize(std::max(pooled.dim, state.dim), pooled.size() + 1);
      for (std::size_t axis = 0; axis < static_cast<std::size_t>(state.dim); ++axis) {
        pooled.position[axis].back() = state.position[axis][i];
      }
    }
  }
  return pooled;
}

Image draw(const Particles& particles, const Camera& camera, const ViewOptions& options) {
  require_finite(particles);
  Image image = draw_stars(particles, camera, options.width, options.height);
  if (options.tree) TreeOverlay()(image, particles.bodies(), camera);
  return image;
}

}  // namespace

Frames open_frames(const std::string& path, std::optional<Format> format) try {
  if (is_folder(path)) {
    const std::vector<std::string> files = list_snapshots(path);
    if (files.empty()) throw Error("'" + path + "' holds no snapshots");
    return {files.size(), [files](std::size_t k) { return read_particles(files.at(k)); }};
  }
  auto states = std::make_shared<std::vector<Particles>>();
  if ((format ? format : format_by_ending(path)) == Format::csv) {
    *states = read_csv_states(path);
  } else {
    states->push_back(open_particles(path, format)->take_all());
  }
  return {states->size(), [states](std::size_t k) {
            try {
              return states->at(k);
            } catch (const std::bad_alloc&) {
              throw out_of_memory("a frame");
            }
          }};
} catch (const std::bad_alloc&) {
  throw out_of_memory("'" + path + "'");
}

void require_valid(const ViewOptions& options, const std::string& path) {
  const std::string ending = ending_of(path);
  if (ending != "png" && ending != "gif" && ending != "mp4") {
    throw Error("'" + path + "' must end in .png, .gif or .mp4");
  }
  for (const std::size_t side : {options.width, options.height}) {
    if (side >= min_picture_side && side <= max_picture_side) continue;
    throw Error("a picture's side must be from " + std::to_string(min_picture_side) + " to " +
                std::to_string(max_picture_side) + " pixels, not " + std::to_string(side));
  }
  if (!(options.zoom > 0)) throw Error("the zoom must be more than 0");
  if (!(options.frames_per_second >= 0.1 && options.frames_per_second <= 100)) {
    throw Error("the frames per second must be from 0.1 to 100");
  }
}

void render(const Frames& frames, const std::string& path, const ViewOptions& options) try {
  require_valid(options, path);
  if (frames.count == 0) throw Error("there are no frames for '" + path + "'");
  if (ending_of(path) == "png") {
    const Particles last = frames.load(frames.count - 1);
    return write_png(path, draw(last, aim(last.bodies(), options), options));
  }
  FilmFile film(path, options.width, options.height, options.frames_per_second);
  const Camera camera = aim(overview(frames).bodies(), options);
  for (std::size_t k = 0; k < frames.count; ++k) film.add(draw(frames.load(k), camera, options));
  film.commit();
} catch (const std::bad_alloc&) {
  throw out_of_memory("'" + path + "'");
}

void render(const Particles& particles, const std::string& path, const ViewOptions& options) {
  render(Frames{1, [&](std::size_t /*index*/) { return particles; }}, path, options);
}

}  // namespace galsim
