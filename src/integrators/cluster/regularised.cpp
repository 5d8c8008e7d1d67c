#include "integrators/cluster/regularised.h"

#include <algorithm>

#include "integrator.h"

namespace galsim::cluster {
namespace {

double norm(const Vector3& v) { return std::sqrt(dot(v, v)); }

// Writes the shares that the points under a node have in a mass of which the node has `share`.
double* write_shares(const Hierarchy& tree, std::size_t top, NodeSet points, double share,
                     double* to) {
  if (tree.is_star(top) || points[top]) return *to = share, to + 1;
  to = write_shares(tree, tree[top].first, points, share * (1 - tree[top].share), to);
  return write_shares(tree, tree[top].second, points, share * tree[top].share, to);
}

}  // namespace

void Regularised::load(const Hierarchy& tree, std::size_t top, NodeSet points,
                       const SlowDowns& slow_downs) {
  const Node& node = tree[top];
  if (tree.is_star(top) || points[top]) {
    problem_.gm[problem_.point_count++] = node.gm;
    return;
  }
  const std::size_t begin = problem_.point_count;
  load(tree, node.first, points, slow_downs);
  const std::size_t middle = problem_.point_count;
  load(tree, node.second, points, slow_downs);

  FewBodyProblem::Pair& pair = problem_.pairs[problem_.pair_count++];
  pair.separation = node.separation;
  pair.node = top, pair.begin = begin, pair.middle = middle, pair.end = problem_.point_count;
  pair.gm = node.gm, pair.share = node.share, pair.pace = 1 / slow_downs[top];
  // The second term gives a parabola an anomaly too.
  pair.weight =
      pair.pace * std::sqrt(std::abs(node.binding()) + 0.1 * node.gm / norm(node.separation.x));
  write_shares(tree, node.first, points, 1, pair.in_part + begin);
  write_shares(tree, node.second, points, 1, pair.in_part + middle);
}

// Returns the error over the tolerance. Errors count by what they could do to a pair's binding
// energy. Near the pericentre of a very eccentric orbit that is beyond the digits, so a share of
// the potential energy counts too.
double Regularised::try_step(double ds, FewBodyChange& change) const {
  FewBodyChange error;
  with_isa(isa_, [&](auto isa) { extrapolate<isa()>(problem_, ds, change, error); });
  // What is left in a very short step is rounding, which a shorter one would not lessen.
  const double least = problem_.is_plain ? 1e-12 : std::clamp(1e-13 / std::abs(ds), 1e-12, 1e-9);
  double sum = std::abs(error.time / change.time) / std::max(least, tolerance_);
  for (std::size_t k = 0; k < problem_.pair_count; ++k) {
    const FewBodyProblem::Pair& pair = problem_.pairs[k];
    const auto [x, v] = pair.separation.plus(1, change.of[k]);
    const double r = norm(x), v2 = dot(v, v), depth = pair.gm / r;
    const double scale =
        std::abs(2 * depth - v2) + 0.01 * pair.gm / std::min(r, norm(pair.separation.x));
    const double of_place = norm(error.of[k].x) / r;
    const double of_speed = std::sqrt(dot(error.of[k].v, error.of[k].v) * (v2 + depth));
    const double energy = pair.gm * pair.share * (1 - pair.share) * scale;
    const double tolerance =
        std::max(least, energy * tolerance_ > of_energy_ ? of_energy_ / energy : tolerance_);
    sum += (of_place + (scale > 0 ? (of_speed + of_place * depth) / scale : 0)) / tolerance;
  }
  return sum;
}

double Regularised::step(Hierarchy& tree, std::size_t top, NodeSet points,
                         const SlowDowns& slow_downs, double left) {
  problem_.point_count = problem_.pair_count = 0;
  load(tree, top, points, slow_downs);
  double quickest2 = 0, ds_by_dt = 0;
  for (std::size_t k = 0; k < problem_.pair_count; ++k) {
    const FewBodyProblem::Pair& pair = problem_.pairs[k];
    const auto& [x, v] = pair.separation;
    const double r = norm(x);
    quickest2 = std::max(quickest2, pair.pace * pair.pace * (dot(v, v) + pair.gm / r) / (r * r));
    ds_by_dt += pair.weight / r;
  }

  // A step in s cannot aim at a time, so the last short one is in the time itself.
  FewBodyChange change;
  const bool is_last = problem_.is_plain = quickest2 * left * left < 0.7;
  if (is_last && try_step(left, change) <= 1) {
    change.time = left;
  } else {
    problem_.is_plain = false;
    for (double ds = std::min(ds_, (is_last ? 0.5 : 1) * std::abs(left) * ds_by_dt);;) {
      const double error = try_step(std::copysign(ds, left), change);
      const double factor =
          error >= 0 ? std::clamp(0.8 * std::pow(error, -1.0 / 15), 0.3, 2.0) : 0.3;
      if (ds == ds_ || !(error <= 1))
        ds_ = std::min(4.0, ds * std::max(factor, error < 0.3 ? 1.05 : 0));
      if (error <= 1 && change.time / left < 1.5) break;
      ds *= error <= 1 ? 0.5 : factor;
      if (!(ds > 1e-12)) throw StepUnderflow();
    }
  }
  for (std::size_t k = 0; k < problem_.pair_count; ++k) {
    Phase& separation = tree[problem_.pairs[k].node].separation;
    separation = separation.plus(1, change.of[k]);
  }
  return change.time;
}

}  // namespace galsim::cluster
