#include "view/shot.h"

#include <algorithm>
#include <cmath>

#include "text/names.h"
#include "text/words.h"
#include "view/sample.h"
#include "view/stars.h"
#include "view/tree_overlay.h"

namespace galsim {
namespace {

constexpr std::size_t most_surveyed_frames = 9, most_in_sample = 4000;

Types set_of(const std::vector<int>& types) {
  Types set;
  for (const int type : types) set.set(static_cast<std::size_t>(type));
  return set;
}

void require_type(int type, const Types& present) {
  if (present[static_cast<std::size_t>(type)]) return;
  std::vector<std::string> others;
  for (std::size_t other = 0; other < present.size(); ++other) {
    if (present[other]) others.push_back(std::to_string(other));
  }
  throw Error("there are no particles of type " + std::to_string(type) +
              (others.empty() ? "" : ", only of type " + listed(others, " and ")));
}

// A few positions of each sample, for one camera to frame.
Particles pooled(const std::vector<Particles>& samples) {
  Particles pool(2, 0);
  for (const Particles& sample : samples) {
    const Particles few =
        for_drawing(sample, rows_of(sample, ~Types()), most_in_sample / samples.size());
    const std::size_t start = pool.size();
    pool.resize(std::max(pool.dim, few.dim), start + few.size());
    for (std::size_t i = 0; i < few.size(); ++i) {
      set_vector(pool.position, start + i, vector_at(few.position, i));
    }
  }
  return pool;
}

std::optional<Vector3> given_centre(const ViewOptions& options) {
  if (options.centre.empty()) return std::nullopt;
  Vector3 centre{};
  std::copy(options.centre.begin(), options.centre.end(), centre.begin());
  return centre;
}

}  // namespace

UnitSystem physical_units(const FilmFrame& frame, const ViewOptions& options) {
  UnitSystem units = options.units.value_or(frame.units);
  units.length *= frame.comoving_factor;
  return units;
}

Shot::Shot(const FilmFrame& first, const Frames& frames, ViewOptions options)
    : options_(std::move(options)) {
  require_finite(first);
  shown_ = options_.types.empty() ? ~Types() : set_of(options_.types);
  halo_ = Halo(first);
  if ((shown_ & ~halo_.types()).none()) halo_ = Halo();

  Types present;
  std::vector<Particles> samples;
  std::vector<double> times;
  bool has_time = false;
  const auto survey = [&](const FilmFrame& frame) {
    require_finite(frame);
    present |= types_in(frame);
    samples.push_back(for_drawing(frame, halo_.star_rows(frame, shown_), most_in_sample));
    times.push_back(frame.time.value_or(0));
    has_time = has_time || frame.time;
  };
  survey(first);
  const std::size_t surveyed = std::min(frames.count, most_surveyed_frames);
  for (std::size_t k = 1; k < surveyed; ++k) {
    survey(frames.load(k * (frames.count - 1) / (surveyed - 1)));
  }

  choose_types(present);
  aim(samples);
  if (options_.follow || options_.follow_type || options_.follow_id) start_following(first);
  if (options_.view_width) {
    const auto shorter = static_cast<double>(std::min(options_.width, options_.height));
    camera_.span = *options_.view_width * (shorter / static_cast<double>(options_.width));
  }
  camera_.span /= options_.zoom;
  const UnitSystem units = physical_units(first, options_);
  if (has_time) clock_.emplace(times, frames.count, units.velocity > 0 ? units.time() : 0);
}

void Shot::choose_types(const Types& present) {
  for (const int type : options_.types) require_type(type, present);
  for (const auto& colour : options_.colours) require_type(colour.first, present);
  colours_types_ = present.count() > 1 || !options_.colours.empty();
  halo_palette_ = palette_for(halo_.types(), options_.colours);
  star_palette_ = palette_for({}, options_.colours);
}

void Shot::aim(const std::vector<Particles>& samples) {
  camera_ = Camera::on_bulk(pooled(samples).bodies());
  camera_.turn = options_.turn.value_or(camera_.turn);
  camera_.tilt = options_.tilt.value_or(camera_.tilt);
  if (halo_.types().any()) camera_.take_in(samples, options_.width, options_.height);
  camera_.centre = given_centre(options_).value_or(camera_.centre);
}

void Shot::start_following(const FilmFrame& first) {
  const Rows stars = halo_.star_rows(first, shown_);
  Rows rows = options_.follow_type ? rows_of(first, set_of({*options_.follow_type})) : stars;
  if (options_.follow_type) require_type(*options_.follow_type, types_in(first));
  if (options_.follow_id) {
    rows = rows_with_ids(first, {*options_.follow_id});
    if (rows.empty()) throw Error("no particle has the id " + std::to_string(*options_.follow_id));
  }
  follower_.emplace(first, rows, given_centre(options_));

  // The view has room for a clump and the start of its tails. Around a few bodies, it holds the
  // bulk of the others.
  const Vector3 centre = follower_->centre_in(first);
  const Particles others = for_drawing(first, stars, most_in_sample);
  const double radius = follower_->radius() > 0
                            ? follower_->radius()
                            : sampled_quantile(others.size(), 0.9, [&](std::size_t i) {
                                return distance(vector_at(others.position, i), centre);
                              });
  if (radius > 0) camera_.span = 3 * radius;
}

Caption Shot::caption_of(const FilmFrame& frame) const {
  Caption caption{"", physical_units(frame, options_).length, {}};
  if (frame.redshift) {
    caption.time = "z = " + rounded(std::round(*frame.redshift * 100) / 100 + 0.0);
  } else if (clock_) {
    caption.time = (*clock_)(frame.time.value_or(0));
  }
  if (colours_types_) caption.types = types_in(frame) & shown_;
  return caption;
}

Image Shot::draw(const FilmFrame& frame) {
  require_finite(frame);
  if (follower_) camera_.centre = follower_->centre_in(frame);
  Image image;
  if (colours_types_) {
    image = Image(options_.width, options_.height);
    halo_layer_.draw(for_drawing(frame, halo_.dark_rows(frame, shown_)), camera_, halo_palette_,
                     image);
    star_layer_.draw(for_drawing(frame, halo_.star_rows(frame, shown_)), camera_, star_palette_,
                     image);
  } else {
    image = draw_stars(frame, camera_, options_.width, options_.height);
  }
  if (options_.tree)
    TreeOverlay()(image, for_drawing(frame, rows_of(frame, shown_)).bodies(), camera_);
  if (options_.labels) {
    draw_labels(image, Projection(camera_, image).pixels_per_length(), caption_of(frame),
                halo_palette_);
  }
  return image;
}

}  // namespace galsim
