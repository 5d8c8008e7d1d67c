#include "pictures.h"

#include <algorithm>
#include <cmath>

#include "data/units.h"
#include "interruption.h"
#include "view/film_file.h"
#include "view/png_file.h"
#include "view/shot.h"

namespace galsim {
namespace {

void require_valid_type(int type) {
  if (type >= 0 && static_cast<std::size_t>(type) < Types().size()) return;
  throw Error("a type must be from 0 to " + std::to_string(Types().size() - 1) + ", not " +
              std::to_string(type));
}

void require_valid_subject(const ViewOptions& options) {
  for (const int type : options.types) require_valid_type(type);
  for (const auto& [type, colour] : options.colours) {
    require_valid_type(type);
    parse_colour(colour);
  }
  if (options.follow_type) require_valid_type(*options.follow_type);
  if (options.follow_type && options.follow_id) {
    throw Error("the view can follow a type or an id, but not both");
  }
  const std::vector<double>& centre = options.centre;
  if (options.follow_id && !centre.empty()) {
    throw Error("a view that follows an id cannot be given a centre");
  }
  if (centre.size() == 1 || centre.size() > 3 ||
      !std::all_of(centre.begin(), centre.end(), [](double x) { return std::isfinite(x); })) {
    throw Error("the centre must be two or three finite coordinates");
  }
}

}  // namespace

std::optional<double> unit_of_length(const Frames& frames, const ViewOptions& options) {
  if (frames.count == 0) return std::nullopt;
  const double length = physical_units(frames.load(frames.count - 1), options).length;
  return length > 0 ? std::optional(length) : std::nullopt;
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
  if (options.view_width && !(*options.view_width > 0 && std::isfinite(*options.view_width))) {
    throw Error("the width of the view must be finite and more than 0");
  }
  if (options.units && !is_usable(*options.units)) throw Error("units must be positive and finite");
  require_valid_subject(options);
}

void render(const Frames& frames, const std::string& path, const ViewOptions& options) try {
  require_valid(options, path);
  if (frames.count == 0) throw Error("there are no frames for '" + path + "'");
  if (ending_of(path) == "png") {
    const FilmFrame last = frames.load(frames.count - 1);
    return write_png(path, Shot(last, {1, {}}, options).draw(last));
  }
  FilmFile film(path, options.width, options.height, options.frames_per_second);
  Shot shot(frames.load(0), frames, options);
  for (std::size_t k = 0; k < frames.count; ++k) {
    Interruption::check_this_thread();
    film.add(shot.draw(frames.load(k)));
  }
  film.commit();
} catch (const std::bad_alloc&) {
  throw out_of_memory("'" + path + "'");
}

void render(const Particles& particles, const std::string& path, const ViewOptions& options) {
  render(Frames{1, [&](std::size_t /*index*/) { return particles; }}, path, options);
}

}  // namespace galsim
