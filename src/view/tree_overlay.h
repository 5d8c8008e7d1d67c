// The cells of the tree, drawn over a picture.
#pragma once

#include <cstddef>

#include "particles.h"
#include "view/camera.h"
#include "view/image.h"

namespace galsim {

// The defaults are those of BarnesHutOptions.
struct TreeOverlay {
  // Builds the quadtree or octree of the points, and outlines the cells that are large enough to
  // see.
  void operator()(Image& image, const Points& points, const Camera& camera) const;

  bool unit_root = false;
  std::size_t leaf_size = 8;
};

}  // namespace galsim
