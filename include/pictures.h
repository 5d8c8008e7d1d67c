// Pictures and films of particles, and a window that shows a run live.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "particle_files.h"

namespace galsim {

class Viewer;

constexpr std::size_t min_picture_side = 16, max_picture_side = 8192;

struct ViewOptions {
  std::size_t width = 800, height = 800;
  // Degrees about the z axis, and away from it. Unless given, 3D is seen from a slant.
  std::optional<double> turn, tilt;
  double zoom = 1;  // on a view that frames the bulk of the particles
  bool tree = false;
  double frames_per_second = 25;
};

// A sequence of states, of which only one need be in memory.
struct Frames {
  std::size_t count = 0;
  std::function<Particles(std::size_t index)> load;
};

// From a folder of snapshots, a CSV file with any number of times, or any other file of particles.
Frames open_frames(const std::string& path, std::optional<Format> format = std::nullopt);

// Throws an Error that names an option out of range, or an ending that is not .png, .gif or .mp4.
void require_valid(const ViewOptions& options, const std::string& path);

// A .png file gets the last frame. A film gets all, from one fixed camera, and needs ffmpeg.
void render(const Frames& frames, const std::string& path, const ViewOptions& options = {});
void render(const Particles& particles, const std::string& path, const ViewOptions& options = {});

class LiveWindow {
 public:
  // Frames these particles. Throws an Error that says why there can be no window. It closes once
  // `should_close` says so, even while the user has paused it.
  explicit LiveWindow(const Particles& particles, std::function<bool()> should_close = {});
  ~LiveWindow();

  // Returns when the next frame is due, or at once if the window has been closed.
  void show(const Particles& particles, std::uint64_t step, double time);

 private:
  std::unique_ptr<Viewer> viewer_;
};

}  // namespace galsim
