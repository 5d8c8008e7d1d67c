// The cells of the tree, drawn over a picture.
#pragma once

#include <cstddef>

#include "particles.h"
#include "view/camera.h"
#include "view/image.h"

namespace galsim {

// Which tree to draw. The defaults are those of BarnesHutOptions.
struct TreeOverlay {
  bool unit_root = false;
  std::size_t leaf_size = 8;
};

// Builds the quadtree or octree of the points, and outlines the cells that are large enough to see.
void draw_tree(Image& image, const Points& points, const Camera& camera,
               const TreeOverlay& overlay = {});

}  // namespace galsim
