#include "view/viewer.h"

#include <array>
#include <cinttypes>
#include <cstdio>
#include <thread>

#include "view/stars.h"

namespace galsim {

constexpr std::size_t window_side = 720;

Viewer::Viewer(const ViewerOptions& options)
    : Viewer(options, open_window(options.title, window_side, window_side)) {}

Viewer::Viewer(const ViewerOptions& options, std::unique_ptr<Screen> screen)
    : options_(options), screen_(std::move(screen)) {}

void Viewer::show(const Particles& particles, std::uint64_t step, double time) {
  while (screen_) {
    const std::string keys = screen_->poll();
    if (!screen_->is_open() || keys.find('q') != std::string::npos) return screen_.reset();
    for (const char key : keys) obey(key, particles.dim);
    draw(particles, step, time);
    wait_for_next_frame();
    if (!paused_) return;
  }
}

void Viewer::obey(char key, int dim) {
  constexpr double zoom = 1.25, pan = 0.1, degrees = 10;
  Camera& camera = options_.camera;
  if (key == ' ') paused_ = !paused_;
  if (key == 't') options_.show_tree = !options_.show_tree;
  if (key == '+' || key == '=') camera.span /= zoom;
  if (key == '-') camera.span *= zoom;

  const int right = (key == 'l') - (key == 'h'), up = (key == 'k') - (key == 'j');
  if (dim == 3) {
    camera.turn += degrees * right;
    camera.tilt -= degrees * up;
  } else {
    camera.centre[0] += pan * camera.span * right;
    camera.centre[1] += pan * camera.span * up;
  }
}

void Viewer::draw(const Particles& particles, std::uint64_t step, double time) {
  Image image = draw_stars(particles, options_.camera, screen_->width(), screen_->height());
  if (options_.show_tree && options_.draw_tree)
    options_.draw_tree(image, particles.bodies(), options_.camera);
  std::array<char, 160> caption{};
  std::snprintf(caption.data(), caption.size(),
                "step %-8" PRIu64 " time %-12.6g %-8s space: pause   %s+ -: zoom   q: close", step,
                time, paused_ ? "paused" : "", options_.draw_tree ? "t: tree   " : "");
  screen_->show(image, caption.data());
}

void Viewer::wait_for_next_frame() {
  const double rate = paused_ ? 20 : options_.frames_per_second;
  std::this_thread::sleep_until(frame_start_ + std::chrono::duration<double>(1 / rate));
  frame_start_ = std::chrono::steady_clock::now();
}

}  // namespace galsim
