// A run, live in a window.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "particles.h"
#include "view/camera.h"
#include "view/window.h"

namespace galsim {

struct ViewerOptions {
  std::string title = "galsim";
  Camera camera;
  std::function<void(Image&, const Points&, const Camera&)> draw_tree;  // may be empty
  bool show_tree = false;                                               // at the start
  double frames_per_second = 60;                                        // at most
};

// Space pauses, t shows the tree, + and - zoom, the arrows pan (or turn a 3D view), and q closes.
class Viewer {
 public:
  // Opens a window, or throws an Error that says why there can be none.
  explicit Viewer(const ViewerOptions& options);
  Viewer(const ViewerOptions& options, std::unique_ptr<Screen> screen);

  // Shows one frame. It returns when the next is due, and not while the user has paused. Once the
  // window is closed it does nothing, so the run goes on at full speed.
  void show(const Particles& particles, std::uint64_t step, double time);
  bool is_open() const { return screen_ != nullptr; }

 private:
  void obey(char key, int dim);
  void draw(const Particles& particles, std::uint64_t step, double time);
  void wait_for_next_frame();

  ViewerOptions options_;
  std::unique_ptr<Screen> screen_;
  bool paused_ = false;
  std::chrono::steady_clock::time_point frame_start_ = std::chrono::steady_clock::now();
};

}  // namespace galsim
