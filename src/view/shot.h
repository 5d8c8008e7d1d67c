// What stays the same through a film: the types, the camera, the exposure and the labels' form.
#pragma once

#include <optional>
#include <vector>

#include "pictures.h"
#include "view/camera.h"
#include "view/follower.h"
#include "view/halo.h"
#include "view/labels.h"
#include "view/layer.h"

namespace galsim {

class Shot {
 public:
  // Looks at the first of the frames, and loads a few of the later ones. Throws an Error if they
  // lack a type or an id that the options name.
  Shot(const FilmFrame& first, const Frames& frames, ViewOptions options);

  // The frames must come in order.
  Image draw(const FilmFrame& frame);

 private:
  void choose_types(const Types& present);
  void aim(const std::vector<Particles>& samples);
  void start_following(const FilmFrame& first);
  Caption caption_of(const FilmFrame& frame) const;

  ViewOptions options_;
  Types shown_;
  Halo halo_;  // empty unless some stars are shown in front of it
  bool colours_types_ = false;
  Palette halo_palette_, star_palette_;
  Layer halo_layer_{Layer::halo}, star_layer_{Layer::stars};
  Camera camera_;
  std::optional<Follower> follower_;
  std::optional<ClockFace> clock_;
};

// Those of the options, or else the frame's own, with physical lengths. Each is 0 if not known.
UnitSystem physical_units(const FilmFrame& frame, const ViewOptions& options);

}  // namespace galsim
