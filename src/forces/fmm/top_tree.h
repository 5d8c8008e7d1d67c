// Parents for the cells of the other ranks' outlines (the top tree of Springel et al. 2021, MNRAS
// 506, 2871). Without them a distant galaxy would arrive in thousands of light pieces, each of
// which passes the opening test, while their errors add up.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "forces/fmm/expansion_kernel.h"
#include "tree/regions.h"

namespace galsim::fmm {

// Copies a cell into an empty lane, with `stride` values of multipoles for each family.
template <std::size_t D, class Real>
void copy_cell(const Multipoles<D, Real>& tree, Cell cell, Family<D>& to, std::size_t lane,
               Real* multipoles) {
  const Family<D>& from = tree.families[cell.family];
  for (std::size_t axis = 0; axis < D; ++axis) {
    to.centre[axis][lane] = from.centre[axis][cell.lane];
    to.centre_of_mass[axis][lane] = from.centre_of_mass[axis][cell.lane];
  }
  to.width[lane] = from.width[cell.lane];
  to.mass[lane] = from.mass[cell.lane];
  to.children[lane] = from.children[cell.lane];
  to.first[lane] = from.first[cell.lane];
  to.count[lane] = from.count[cell.lane];
  to.occupied |= 1U << lane;
  for (std::size_t at = 0; at < tree.stride; at += Family<D>::size) {
    multipoles[lane + at] = tree.of(cell)[at];
  }
}

struct OutlineCell {
  Cell cell;
  std::uint32_t count;       // of its particles, even if it came without them
  bool awaits_leaf = false;  // it was asked for, and is so small that it may come as a leaf
};

template <std::size_t D>
class TopTree {
 public:
  // `cells` must not be empty.
  TopTree(const Tree<D>& tree, const std::vector<OutlineCell>& cells) {
    const Family<D>* const families = tree.families();
    Nodes tips;
    for (const auto& [cell, count, awaits_leaf] : cells) {
      nodes_.push_back({cell, count, box_of(families, cell), {}});
      const std::size_t node = nodes_.size() - 1;
      tip_nodes_.push_back(node);
      const Family<D>& family = families[cell.family];
      const bool is_leaf = family.count[cell.lane] > 0 && family.is_leaf(cell.lane);
      // The near field takes the particles of sibling leaves to be adjacent, and these are not.
      tips.push_back(is_leaf || awaits_leaf ? parent_of({node}) : node);
    }
    root_ = group(tips, tree.root());
  }

  std::size_t families() const { return 1 + parents_; }

  // Writes that many families from `first` on, with the root alone in the first. `tree` is a view
  // of `families`. Appends the new parents, children first; they still lack their multipoles.
  // Returns where the copy of each of the given cells is.
  template <class Real>
  std::vector<Cell> write(const Multipoles<D, Real>& tree, Family<D>* families, std::uint32_t first,
                          std::vector<Cell>& parents) const {
    std::fill_n(families + first, this->families(), Family<D>{});
    std::fill_n(tree.of({first, 0}), this->families() * tree.stride, Real{0});
    std::uint32_t next = first + 1;
    std::vector<Cell> places(nodes_.size());
    const auto place = [&](const auto& self, std::size_t number, Cell at) -> void {
      const Node& node = nodes_[number];
      Family<D>& family = families[at.family];
      places[number] = at;
      if (node.children.empty()) {
        return copy_cell(tree, node.cell, family, at.lane, tree.of({at.family, 0}));
      }
      const std::uint32_t children = next++;
      for (std::uint32_t lane = 0; lane < node.children.size(); ++lane) {
        self(self, node.children[lane], {children, lane});
      }
      family.children[at.lane] = children;
      describe(node, families[children], family, at.lane);
      parents.push_back(at);
    };
    place(place, root_, {first, 0});
    std::vector<Cell> copies;
    for (const std::size_t node : tip_nodes_) copies.push_back(places[node]);
    return copies;
  }

 private:
  static constexpr std::size_t size = Family<D>::size;
  using Nodes = std::vector<std::size_t>;

  struct Node {
    Cell cell;  // unless it has children
    std::uint32_t count = 0;
    Box<D> box;
    Nodes children;
  };

  std::size_t parent_of(const Nodes& children) {
    Node parent{{}, 0, {}, children};
    for (const std::size_t child : children) {
      parent.count += nodes_[child].count;
      parent.box.include(nodes_[child].box);
    }
    nodes_.push_back(std::move(parent));
    ++parents_;
    return nodes_.size() - 1;
  }

  // Groups the cells by the cubes of the trees themselves, whose root all ranks share. Any other
  // grouping would open a target's remote side differently from its own side, and their errors
  // would no longer cancel. A cell that fills the cube is one rank's piece of it, and joins the
  // other pieces there.
  std::size_t group(const Nodes& nodes, Cube<D> cube) {
    if (nodes.size() == 1) return nodes[0];
    Box<D> centres;
    for (const std::size_t node : nodes) {
      const Point<D> centre = nodes_[node].box.centre();
      for (std::size_t axis = 0; axis < D; ++axis) centres.include(axis, centre[axis]);
    }
    const bool was_lost = !centres.lies_in(cube);  // by rounding, far below the root
    if (was_lost) cube = centres.cube();

    const double half = cube.width / 2;
    std::array<Nodes, size> octants;
    Nodes parts, large;
    for (const std::size_t node : nodes) {
      const Box<D>& box = nodes_[node].box;
      std::size_t octant = 0;
      for (std::size_t axis = 0; axis < D; ++axis) {
        octant |= std::size_t{box.centre()[axis] >= cube.corner[axis] + half} << axis;
      }
      (box.longest_side() >= 1.5 * half ? large : octants[octant]).push_back(node);
    }
    for (std::size_t octant = 0; octant < size; ++octant) {
      if (was_lost && octants[octant].size() == nodes.size()) {
        large = nodes;  // their centres differ by rounding alone
      } else if (!octants[octant].empty()) {
        Cube<D> part{cube.corner, half};
        for (std::size_t axis = 0; axis < D; ++axis) {
          if ((octant >> axis & 1) != 0) part.corner[axis] += half;
        }
        parts.push_back(group(octants[octant], part));
      }
    }
    for (const std::size_t node : large) {
      if (parts.size() == size) parts = {parent_of(parts)};
      parts.push_back(node);
    }
    return parts.size() == 1 ? parts[0] : parent_of(parts);
  }

  static void describe(const Node& node, const Family<D>& children, Family<D>& family,
                       std::size_t lane) {
    family.occupied |= 1U << lane;
    family.count[lane] = node.count;
    family.width[lane] = node.box.longest_side();
    for (const double mass : children.mass) family.mass[lane] += mass;
    for (std::size_t axis = 0; axis < D; ++axis) {
      const double centre = family.centre[axis][lane] = node.box.centre()[axis];
      const double* const places = children.centre_of_mass[axis];
      double shift = 0;
      for (std::size_t k = 0; k < node.children.size(); ++k) {
        shift += children.mass[k] / family.mass[lane] * (places[k] - places[0]);
      }
      family.centre_of_mass[axis][lane] = family.mass[lane] != 0 ? places[0] + shift : centre;
    }
  }

  std::vector<Node> nodes_;
  Nodes tip_nodes_;  // those of the given cells
  std::size_t parents_ = 0, root_ = 0;
};

}  // namespace galsim::fmm
