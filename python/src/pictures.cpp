// Pictures and films.
#include "pictures.h"

#include "binding.h"
#include "gil.h"

namespace galsim::python {
namespace {

// From a path, or from a count and a function that gives a frame's columns and description.
Frames frames_from(nb::handle source) {
  if (nb::isinstance<nb::bytes>(source)) {
    const std::string path = path_from(nb::borrow<nb::bytes>(source));
    Frames frames;
    without_gil([&] { frames = open_frames(path); });
    return frames;
  }
  return {nb::cast<std::size_t>(source[0]), [source](std::size_t k) {
            FilmFrame frame{Particles()};
            with_gil([&] {
              const nb::object parts = call(nb::object(source[1]), nb::make_tuple(k));
              Particles particles = particles_from(nb::cast<nb::dict>(parts[0]));
              const Contents contents = contents_from(nb::cast<nb::dict>(parts[1]), particles);
              frame = FilmFrame(std::move(particles), contents);
            });
            return frame;
          }};
}

ViewOptions view_from(const nb::dict& given) {
  ViewOptions options;
  const auto take = [&](const char* name, auto& option) {
    option = nb::cast<std::decay_t<decltype(option)>>(given[name]);
  };
  take("width", options.width);
  take("height", options.height);
  take("turn", options.turn);
  take("tilt", options.tilt);
  take("zoom", options.zoom);
  take("tree", options.tree);
  take("fps", options.frames_per_second);
  take("types", options.types);
  take("colours", options.colours);
  take("follow", options.follow);
  take("follow_type", options.follow_type);
  take("follow_id", options.follow_id);
  take("labels", options.labels);
  if (!given["units"].is_none()) options.units = units_from(given["units"]);
  return options;
}

// Unless it is None, `lengths` gives the view's width and centre for the frames' unit of length.
void render_frames(nb::handle source, const nb::bytes& name, const nb::dict& given,
                   nb::handle lengths) {
  const std::string path = path_from(name);
  ViewOptions options = view_from(given);
  require_valid(options, path);
  const Frames frames = frames_from(source);
  if (!lengths.is_none()) {
    std::optional<double> unit;
    without_gil([&] { unit = unit_of_length(frames, options); });
    const nb::object converted = call(lengths, nb::make_tuple(unit));
    options.view_width = nb::cast<std::optional<double>>(converted[0]);
    options.centre = nb::cast<std::vector<double>>(converted[1]);
  }
  without_gil([&] { render(frames, path, options); });
}

}  // namespace

void bind_pictures(nb::module_& module) {
  module.def("render", render_frames, nb::arg(), nb::arg(), nb::arg(), nb::arg().none());
}

}  // namespace galsim::python
