#include "integrators/cluster/hierarchy.h"

#include <algorithm>
#include <utility>

namespace galsim::cluster {

Orbit::Orbit(const Phase& separation, double gm) {
  const double r = std::sqrt(dot(separation.x, separation.x));
  const double beta = 2 * gm / r - dot(separation.v, separation.v);
  const Vector3 spin = cross(separation.x, separation.v);
  const double latus = dot(spin, spin) / gm;
  e = std::sqrt(std::max(0.0, 1 - latus * beta / gm));
  pericentre = latus / (1 + e);
  if (!(beta > 0)) return;
  a = gm / beta, apocentre = a * (1 + e), frequency = std::sqrt(beta) / a;
}

// The separations of all the points under a node. Each is summed only from the pairs below the one
// that joins its two ends, and so has the digits of its own scale.
struct Hierarchy::Nesting {
  explicit Nesting(Hierarchy& of) : tree(of) {}

  void set(std::size_t i, std::size_t j, const Phase& separation) {
    from_to[i][j] = separation, from_to[j][i] = Phase{}.plus(-1, separation);
  }

  void take_apart(std::size_t top, NodeSet points) {
    if (tree.is_star(top) || points[top]) {
      offset[count] = {}, node[count++] = top;
      return;
    }
    const Node& pair = tree[top];
    spare[spares++] = top;
    const std::size_t begin = count;
    take_apart(pair.first, points);
    const std::size_t middle = count;
    take_apart(pair.second, points);
    for (std::size_t i = begin; i < middle; ++i) {
      for (std::size_t j = middle; j < count; ++j)
        set(i, j, pair.separation.plus(1, offset[j].plus(-1, offset[i])));
    }
    for (std::size_t i = begin; i < count; ++i)
      offset[i] = offset[i].plus(i < middle ? -pair.share : 1 - pair.share, pair.separation);
  }

  std::pair<std::size_t, std::size_t> tightest_pair() const {
    std::pair<std::size_t, std::size_t> tightest{0, 1};
    double greatest = 0;
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t j = i + 1; j < count; ++j) {
        const double r2 = dot(from_to[i][j].x, from_to[i][j].x);
        const double rate2 = (tree[node[i]].gm + tree[node[j]].gm) / (r2 * std::sqrt(r2));
        if (rate2 > greatest) greatest = rate2, tightest = {i, j};
      }
    }
    return tightest;
  }

  // The first spare node is used last, so the top keeps its number.
  void put_together() {
    while (count > 1) {
      const auto [i, j] = tightest_pair();
      Node& pair = tree[spare[--spares]];
      pair.separation = from_to[i][j];
      pair.first = static_cast<std::uint8_t>(node[i]);
      pair.second = static_cast<std::uint8_t>(node[j]);
      pair.gm = tree[node[i]].gm + tree[node[j]].gm;
      pair.share = pair.gm > 0 ? tree[node[j]].gm / pair.gm : 0.5;
      node[i] = spare[spares];
      for (std::size_t k = 0; k < count; ++k) {
        if (k != i && k != j) set(i, k, from_to[i][k].plus(-pair.share, pair.separation));
      }
      node[j] = node[--count];
      for (std::size_t k = 0; k < count && j < count; ++k) {
        if (k != j) set(j, k, from_to[count][k]);
      }
    }
  }

  Hierarchy& tree;
  std::size_t count = 0, spares = 0, node[most_stars], spare[most_stars];
  Phase offset[most_stars], from_to[most_stars][most_stars];
};

Phase Hierarchy::assign(const Star* stars, std::size_t count) {
  nodes_.assign(2 * count - 1, {});
  Nesting nesting(*this);
  for (std::size_t i = 0; i < count; ++i) {
    nodes_[i].gm = stars[i].gm, nodes_[i].radius = stars[i].radius, nodes_[i].row = stars[i].row;
    nesting.node[i] = i, nesting.spare[i] = root() - i;
    for (std::size_t j = 0; j < i; ++j) nesting.set(j, i, stars[i].phase.plus(-1, stars[j].phase));
  }
  nesting.count = count, nesting.spares = count - 1;
  nesting.put_together();
  Phase centre{};
  for_each_point(root(), {}, {}, [&](std::size_t star, const Phase& offset) {
    if (star == 0) centre = stars[0].phase.plus(-1, offset);
  });
  return centre;
}

void Hierarchy::nest(std::size_t top, NodeSet points) {
  Nesting nesting(*this);
  nesting.take_apart(top, points);
  nesting.put_together();
}

bool Hierarchy::is_stable(std::size_t top) const {
  if (is_star(top)) return true;
  const Node& pair = nodes_[top];
  if (is_star(pair.first) && is_star(pair.second)) return pair.binding() > 0;
  const Orbit outer = pair.orbit();
  const auto leaves_room_for = [&](std::size_t part) {
    if (is_star(part)) return true;
    const double factor = pair.gm / nodes_[part].gm * (1 + outer.e) / std::sqrt(1 - outer.e);
    return is_stable(part) &&
           outer.pericentre > 2.8 * std::pow(factor, 0.4) * nodes_[part].orbit().a;
  };
  return outer.is_bound() && leaves_room_for(pair.first) && leaves_room_for(pair.second);
}

double Hierarchy::parting_speed() const {
  double square = 0;
  for (std::size_t node = star_count(); node < nodes_.size(); ++node)
    square = std::max(square, -nodes_[node].binding());
  return std::sqrt(square);
}

NodeSet Hierarchy::faster_than(double time) const {
  NodeSet fast;
  for (std::size_t node = star_count(); node < nodes_.size(); ++node)
    fast[node] = nodes_[node].is_faster_than(time);
  return fast;
}

Vector3 Hierarchy::kick(std::size_t top, NodeSet points, const Vector3* changes) {
  if (is_star(top) || points[top]) return changes[top];
  Node& pair = nodes_[top];
  const Vector3 first = kick(pair.first, points, changes);
  const Vector3 relative = difference(kick(pair.second, points, changes), first);
  pair.separation.v = plus(pair.separation.v, 1, relative);
  return plus(first, pair.share, relative);
}

void Hierarchy::trade_tidal_energy(std::size_t pair, const Vector3& body, double gm, double sign) {
  if (nodes_[pair].reduced_gm() < 1e-6 * nodes_[pair].gm) return;  // rounding would be all there is
  const double as_point = 1 / distance(body, {});
  double energy = 0;
  for_each_point(pair, {}, {}, [&](std::size_t star, const Phase& phase) {
    energy -= gm * nodes_[star].gm * (1 / distance(body, phase.x) - as_point);
  });
  nodes_[pair].add_energy(sign * energy / nodes_[pair].reduced_gm());
}

}  // namespace galsim::cluster
