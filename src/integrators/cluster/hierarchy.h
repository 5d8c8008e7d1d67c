// A few stars as a tree of nested pairs, in Jacobi coordinates. Each pair holds only the separation
// of its two parts, so a binary keeps all its digits however small it is and wherever it lies.
#pragma once

#include <bitset>
#include <cmath>
#include <cstdint>
#include <vector>

#include "data/vector3.h"

namespace galsim::cluster {

constexpr std::size_t most_stars = 12, most_nodes = 2 * most_stars - 1;

// A position with its velocity.
struct Phase {
  // This one plus `factor` times the other.
  Phase plus(double factor, const Phase& other) const {
    return {galsim::plus(x, factor, other.x), galsim::plus(v, factor, other.v)};
  }

  Vector3 x, v;
};

// The Kepler orbit of a separation. An open orbit has a frequency of 0 and no apocentre.
struct Orbit {
  Orbit(const Phase& separation, double gm);

  bool is_bound() const { return frequency > 0; }

  double frequency = 0, a = HUGE_VAL, e, pericentre, apocentre = HUGE_VAL;
};

// A star, or a pair of two other nodes.
struct Node {
  // Twice the binding energy for each unit of the reduced mass.
  double binding() const {
    return 2 * gm / std::sqrt(dot(separation.x, separation.x)) - dot(separation.v, separation.v);
  }
  // Whether a bound pair turns through more than one radian in this time.
  bool is_faster_than(double time) const {
    const double beta = binding();
    return beta * beta * beta * time * time > gm * gm;
  }
  // Makes a bound orbit smaller or larger, and keeps its shape and its phase.
  void set_binding(double wanted) {
    const double growth = binding() / wanted;
    separation = {scaled(growth, separation.x), scaled(1 / std::sqrt(growth), separation.v)};
  }
  // A small amount for each unit of the reduced mass. A pair that is nearly at rest takes none.
  void add_energy(double energy) {
    const double gain = 2 * energy / dot(separation.v, separation.v);
    if (std::abs(gain) < 0.5) separation.v = scaled(std::sqrt(1 + gain), separation.v);
  }
  Orbit orbit() const { return {separation, gm}; }
  double reduced_gm() const { return gm * share * (1 - share); }

  Phase separation{};  // of the second part from the first
  double gm = 0;       // G times the mass
  double share = 0;    // of the second part in the mass
  double radius = 0;   // of a star
  std::uint32_t row = 0;
  std::uint8_t first = 0, second = 0;
};

// The nodes that are to be taken as points.
using NodeSet = std::bitset<most_nodes>;

// The stars come first among the nodes, and the root last.
class Hierarchy {
 public:
  struct Star {
    Phase phase;
    double gm, radius;
    std::uint32_t row;
  };

  // Takes from 2 to most_stars stars, and returns their centre of mass.
  Phase assign(const Star* stars, std::size_t count);
  // Pairs the stars and the `points` under a node anew, those with the shortest free-fall time
  // first.
  void nest(std::size_t top, NodeSet points = {});

  std::size_t star_count() const { return (nodes_.size() + 1) / 2; }
  std::size_t root() const { return nodes_.size() - 1; }
  bool is_star(std::size_t node) const { return node < star_count(); }
  Node& operator[](std::size_t node) { return nodes_[node]; }
  const Node& operator[](std::size_t node) const { return nodes_[node]; }

  // Whether every orbit under a node is bound, and keeps the distance from the next that Mardling
  // and Aarseth (2001, MNRAS 321, 398) give for stability.
  bool is_stable(std::size_t top) const;
  // The greatest speed at which any two parts would leave each other for good.
  double parting_speed() const;
  // The pairs that turn through more than one radian in this time.
  NodeSet faster_than(double time) const;

  // Calls use(node, phase) for the stars and the `points` under a node that lies at `phase`.
  template <class Use>
  void for_each_point(std::size_t top, const Phase& phase, NodeSet points, const Use& use) const {
    if (is_star(top) || points[top]) return use(top, phase);
    const Node& pair = nodes_[top];
    for_each_point(pair.first, phase.plus(-pair.share, pair.separation), points, use);
    for_each_point(pair.second, phase.plus(1 - pair.share, pair.separation), points, use);
  }
  template <class Use>
  void for_each_star(std::size_t top, const Use& use) const {
    if (is_star(top)) return use(nodes_[top]);
    for_each_star(nodes_[top].first, use), for_each_star(nodes_[top].second, use);
  }
  // The mean of value_of(star) under a node, weighted by mass.
  template <class ValueOf>
  Vector3 mean(std::size_t top, const ValueOf& value_of) const {
    const Node& node = nodes_[top];
    if (is_star(top)) return value_of(node);
    const Vector3 first = mean(node.first, value_of);
    return plus(first, node.share, difference(mean(node.second, value_of), first));
  }
  // Adds changes[node] to the velocity of each star and each of the `points` under a node. Returns
  // the change of their centre of mass, which is the caller's to keep.
  Vector3 kick(std::size_t top, NodeSet points, const Vector3* changes);
  // An orbit that is fast against a tide keeps the sum of its Kepler energy and its energy in that
  // tide. So a pair that is to be taken for a point gets the second with the sign 1, and gives it
  // back afterwards with the sign -1. The tide is that of a mass at `body` from the pair's centre.
  void trade_tidal_energy(std::size_t pair, const Vector3& body, double gm, double sign);

 private:
  struct Nesting;

  std::vector<Node> nodes_;
};

}  // namespace galsim::cluster
