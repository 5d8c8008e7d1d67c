// Pictures and films of particles, and a window that shows a run live.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "particle_files.h"

namespace galsim {

class Halo;
class Viewer;

constexpr std::size_t min_picture_side = 16, max_picture_side = 8192;

struct ViewOptions {
  std::size_t width = 800, height = 800;
  // Degrees about the z axis, and away from it. Unless given, 3D is seen from a slant.
  std::optional<double> turn, tilt;
  double zoom = 1;  // on a view that frames the bulk of the particles, or has `view_width`
  bool tree = false;
  double frames_per_second = 25;

  std::optional<double> view_width{};  // the length from the left edge to the right
  // The two or three coordinates of the middle of the view. With `follow`, the clump that is
  // nearest to them in the first frame is followed.
  std::vector<double> centre{};

  std::vector<int> types{};              // to draw; all if this is empty
  std::map<int, std::string> colours{};  // for types: one of colour_choices(), or as in "#ffa040"

  // Each of these keeps something in the middle of the view: the main clump of the stars that are
  // drawn, that of one type, or one particle.
  bool follow = false;
  std::optional<int> follow_type{};
  std::optional<std::int64_t> follow_id{};

  bool labels = true;                 // the scale bar, the time, and the key to the types
  std::optional<UnitSystem> units{};  // in place of those that the frames state
};

// The names, as "a, b or c".
std::string colour_choices();

// One state, with what its labels need.
struct FilmFrame : Particles {
  // Particles without a time or units are a frame too.
  FilmFrame(Particles particles) : Particles(std::move(particles)) {}
  FilmFrame(Particles particles, const Contents& contents);
  // Takes all that the reader has.
  explicit FilmFrame(ParticleReader& reader);

  std::optional<double> time;
  UnitSystem units{0, 0, 0};       // 0 for each that is not known
  std::optional<double> redshift;  // of a cosmological snapshot
  double comoving_factor = 1;      // makes such a snapshot's lengths physical
};

// A sequence of states, of which only one need be in memory.
struct Frames {
  std::size_t count = 0;
  std::function<FilmFrame(std::size_t index)> load;
};

// From a folder of snapshots, a CSV file with any number of times, or any other file of particles.
Frames open_frames(const std::string& path, std::optional<Format> format = std::nullopt);

// The physical length in cm that a 1 in `view_width` and `centre` stands for, if that is known. It
// is that of the last frame, which this loads.
std::optional<double> unit_of_length(const Frames& frames, const ViewOptions& options);

// Throws an Error that names an option out of range, or an ending that is not .png, .gif or .mp4.
void require_valid(const ViewOptions& options, const std::string& path);

// A .png file gets the last frame. A film gets all, and needs ffmpeg. Its camera stands still
// unless it follows something. A dark halo is drawn faintly, and the view frames the stars in it.
void render(const Frames& frames, const std::string& path, const ViewOptions& options = {});
void render(const Particles& particles, const std::string& path, const ViewOptions& options = {});

class LiveWindow {
 public:
  // Frames these particles, and leaves out any dark halo. Throws an Error that says why there can
  // be no window. It closes once `should_close` says so, even while the user has paused it.
  explicit LiveWindow(const Particles& particles, std::function<bool()> should_close = {});
  ~LiveWindow();

  // Returns when the next frame is due, or at once if the window has been closed.
  void show(const Particles& particles, std::uint64_t step, double time);

 private:
  std::unique_ptr<const Halo> halo_;
  std::unique_ptr<Viewer> viewer_;
};

}  // namespace galsim
