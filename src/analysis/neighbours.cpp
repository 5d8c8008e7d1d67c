#include "analysis/neighbours.h"

namespace galsim {
namespace {

constexpr std::uint32_t neighbours_in_leaf = 16;

}  // namespace

NeighbourSearch::NeighbourSearch(ThreadPool& pool, const Particles& particles)
    : nodes_{{0, static_cast<std::uint32_t>(particles.size())}} {
  if (particles.size() == 0) return;
  Bodies in_space = particles.bodies();
  const std::vector<double> zeros(particles.dim == 2 ? particles.size() : 0);
  if (particles.dim == 2) in_space.dim = 3, in_space.position[2] = zeros.data();
  Tree<3> tree;
  tree.build(pool, in_space, {neighbours_in_leaf, {}});
  const Bodies& sorted = tree.sorted();
  bodies_.reserve(sorted.count);
  for (std::size_t k = 0; k < sorted.count; ++k) {
    bodies_.push_back({point_at<3>(sorted.position, k), sorted.mass[k], tree.input_index(k)});
  }
  add_descendants(0, tree, Cell{});
}

void NeighbourSearch::add_descendants(std::size_t node, const Tree<3>& tree, Cell cell) {
  Node own = nodes_[node];
  own.first_child = static_cast<std::uint32_t>(nodes_.size());
  std::array<Cell, Family<3>::size> cells{};
  const auto add_child = [&](Cell child, std::uint32_t first, std::uint32_t count) {
    cells[own.children++] = child;
    nodes_.push_back({first, count});
  };
  for_each_child(tree.families(), cell, [&](Cell child) {
    const Family<3>& family = tree.families()[child.family];
    add_child(child, family.first[child.lane], family.count[child.lane]);
  });
  // The tree leaves any number of coincident bodies in one leaf. Halving it spares each search a
  // pass over them all.
  if (own.children == 0 && own.count > neighbours_in_leaf) {
    add_child(cell, own.first, own.count / 2);
    add_child(cell, own.first + own.count / 2, own.count - own.count / 2);
  }
  for (std::uint32_t k = 0; k < own.children; ++k) {
    add_descendants(own.first_child + k, tree, cells[k]);
    const Node& child = nodes_[own.first_child + k];
    own.box.include(child.box);
    own.heaviest = std::max(own.heaviest, child.heaviest);
  }
  for (std::uint32_t k = own.first; own.children == 0 && k < own.first + own.count; ++k) {
    for (std::size_t axis = 0; axis < 3; ++axis) own.box.include(axis, bodies_[k].at[axis]);
    own.heaviest = std::max(own.heaviest, bodies_[k].mass);
  }
  nodes_[node] = own;
}

}  // namespace galsim
