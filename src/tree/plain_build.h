// The tree's build, written plainly. Tree::build() in tree.cpp makes the same cells, by sorting the
// particles along the Morton curve and on all threads. tests/forces/plain_test.cpp compares the
// two.
#pragma once

#include <algorithm>
#include <vector>

#include "tree/box.h"

namespace galsim {

template <std::size_t D>
struct PlainCell {
  Cube<D> cube;
  std::vector<std::size_t> particles;
  std::vector<PlainCell> children{};  // none for a leaf
  double mass = 0;
  Point<D> centre_of_mass{};
};

// Cuts a cell into its 2^D parts, and returns those that hold particles.
template <std::size_t D>
std::vector<PlainCell<D>> split_plainly(const Bodies& bodies, const PlainCell<D>& cell) {
  const double half = cell.cube.width / 2;
  std::vector<PlainCell<D>> parts(std::size_t{1} << D, {{cell.cube.corner, half}, {}});
  for (const std::size_t i : cell.particles) {
    std::size_t part = 0;  // a bit for each axis: 1 for the upper half
    Point<D> corner = cell.cube.corner;
    for (std::size_t axis = 0; axis < D; ++axis) {
      if (bodies.position[axis][i] < corner[axis] + half) continue;
      part += std::size_t{1} << axis;
      corner[axis] += half;
    }
    parts[part].cube.corner = corner;
    parts[part].particles.push_back(i);
  }
  const auto is_empty = [](const PlainCell<D>& part) { return part.particles.empty(); };
  parts.erase(std::remove_if(parts.begin(), parts.end(), is_empty), parts.end());
  return parts;
}

template <std::size_t D>
bool lie_at_one_point(const Bodies& bodies, const std::vector<std::size_t>& particles) {
  return std::all_of(particles.begin(), particles.end(), [&](std::size_t i) {
    return point_at<D>(bodies.position, i) == point_at<D>(bodies.position, particles[0]);
  });
}

// Gives a cell, which has its cube and its particles, its children, its mass and its centre of
// mass.
template <std::size_t D>
void build_plainly(const Bodies& bodies, PlainCell<D>& cell, std::size_t leaf_size) {
  const bool is_leaf =
      cell.particles.size() <= leaf_size || lie_at_one_point<D>(bodies, cell.particles);
  if (!is_leaf) cell.children = split_plainly(bodies, cell);
  // A cell with a single child is replaced by that child, which spares the walk a level.
  while (cell.children.size() == 1) {
    cell.cube = cell.children[0].cube;
    cell.children = split_plainly(bodies, cell);
  }
  for (PlainCell<D>& child : cell.children) build_plainly(bodies, child, leaf_size);

  for (const std::size_t i : cell.particles) cell.mass += bodies.mass[i];
  for (const std::size_t i : cell.particles) {
    for (std::size_t axis = 0; axis < D; ++axis) {
      cell.centre_of_mass[axis] += bodies.position[axis][i] * bodies.mass[i] / cell.mass;
    }
  }
}

}  // namespace galsim
