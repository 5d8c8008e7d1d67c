// Finds the few bodies that matter most at a point, such as the nearest or those that pull hardest.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "data/vector3.h"
#include "tree/tree.h"

namespace galsim {

class NeighbourSearch {
 public:
  static constexpr std::uint32_t nobody = ~std::uint32_t{0};
  struct Neighbour {
    double score = -HUGE_VAL;
    std::uint32_t row = nobody;
  };

  // The masses must be positive.
  NeighbourSearch(ThreadPool& pool, const Particles& particles);

  // The rows in an order in which successive ones lie close together, which suits the cache.
  std::uint32_t row_in_tree_order(std::size_t k) const { return bodies_[k].row; }

  // The K bodies with the highest score(mass, squared distance), the highest first, but for the two
  // that are skipped. The score must not fall with the mass, nor rise with the distance. If there
  // are too few bodies, the last rows are `nobody`.
  template <std::size_t K, class Score>
  std::array<Neighbour, K> best(const Vector3& point, const Score& score, std::uint32_t skipped,
                                std::uint32_t also_skipped = nobody) const {
    std::array<Neighbour, K> found{};
    const auto visit = [&](const auto& self, const Node& node) -> void {
      if (node.children == 0) {
        for (std::uint32_t k = node.first; k < node.first + node.count; ++k) {
          const Body& body = bodies_[k];
          if (body.row == skipped || body.row == also_skipped) continue;
          keep_if_better(found, {score(body.mass, squared_distance(point, body.at)), body.row});
        }
        return;
      }
      // The most promising child goes first, because what it holds rules out most of the others.
      std::array<double, Family<3>::size> ceilings{};
      const Node* children = &nodes_[node.first_child];
      for (std::uint32_t k = 0; k < node.children; ++k) {
        ceilings[k] = score(children[k].heaviest, squared_gap(children[k].box, point));
      }
      for (;;) {
        double* const highest = std::max_element(ceilings.data(), ceilings.data() + node.children);
        if (!(*highest > found.back().score)) return;
        *highest = -HUGE_VAL;
        self(self, children[highest - ceilings.data()]);
      }
    };
    visit(visit, nodes_[0]);
    return found;
  }

 private:
  struct Body {
    Vector3 at;
    double mass;
    std::uint32_t row;
  };
  // A cell of the octree. Its box is fitted to its bodies, since the cell's cube is only as exact
  // as the farthest escaper's coordinates.
  struct Node {
    std::uint32_t first = 0, count = 0;  // of its bodies
    std::uint32_t first_child = 0, children = 0;
    Box<3> box{};
    double heaviest = 0;
  };

  static double squared_gap(const Box<3>& box, const Vector3& point) {
    Vector3 nearest;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      nearest[axis] = std::min(std::max(point[axis], box.low[axis]), box.high[axis]);
    }
    return squared_distance(point, nearest);
  }

  template <std::size_t K>
  static void keep_if_better(std::array<Neighbour, K>& found, Neighbour next) {
    if (!(next.score > found.back().score)) return;
    std::size_t place = K - 1;
    for (; place > 0 && next.score > found[place - 1].score; --place)
      found[place] = found[place - 1];
    found[place] = next;
  }

  void add_descendants(std::size_t node, const Tree<3>& tree, Cell cell);

  std::vector<Body> bodies_;  // in tree order
  std::vector<Node> nodes_;   // the root first, and siblings side by side
};

}  // namespace galsim
