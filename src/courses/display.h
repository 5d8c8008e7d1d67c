// A window on a course's domain, and on the tree that has the domain as its root.
#pragma once

#include <cstdint>
#include <cstdio>
#include <optional>
#include <string>

#include "courses/bounds.h"
#include "galsim_error.h"
#include "view/tree_overlay.h"
#include "view/viewer.h"

namespace galsim {

class Display {
 public:
  explicit Display(Span domain) : domain_(domain) {}

  // Only warns if there can be no window: the run is worth more than its display.
  void open(const std::string& title, bool show_tree, double share_in_view = 1) {
    ViewerOptions options;
    options.title = title;
    options.camera = Camera::on_box({0, 0, 0}, {1, 1, 0});
    options.camera.span *= share_in_view;
    options.draw_tree = TreeOverlay{/*unit_root=*/true, /*leaf_size=*/1};
    options.show_tree = show_tree;
    try {
      viewer_.emplace(options);
    } catch (const Error& error) {
      std::fprintf(stderr, "warning: running without a window: %s\n", error.what());
    }
  }

  bool is_open() const { return viewer_ && viewer_->is_open(); }

  // The viewer's tree has the unit square as its root, so the domain is mapped onto that.
  void show(const Particles& particles, std::uint64_t step, double time) {
    if (!viewer_ || !viewer_->is_open()) return;
    mapped_ = particles;
    for (std::vector<double>& axis : mapped_.position) {
      for (double& x : axis) x = (x - domain_.low) / (domain_.high - domain_.low);
    }
    viewer_->show(mapped_, step, time);
  }

 private:
  Span domain_;
  std::optional<Viewer> viewer_;
  Particles mapped_;
};

}  // namespace galsim
