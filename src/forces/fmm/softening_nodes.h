// Expansions between cells whose particles have many different softenings, under Plummer's law.
//
// A pair takes the larger of its two softenings. A target with the softening e therefore sees a far
// cell as if that had one squared softening: the mean of max(e, e_j)^2 over the cell's mass. That
// mean is kept for a few values of e, the nodes of an interpolation. Each node has a local
// expansion of its own, and a target interpolates between the two nodes beside its softening.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace galsim::fmm {

// Evenly spaced from the least of the sources' softenings to the greatest.
struct SofteningNodes {
  static constexpr std::size_t count = 5;

  // A softening's square lies this share of the way from a node's to the next one's.
  struct Place {
    std::size_t node;
    double share;
  };

  // Softenings that hardly differ need no nodes, and rounding could leave no gaps between them.
  bool are_used() const { return greatest * greatest > least * least * (1 + 1e-6) + 1e-200; }
  double step() const { return (greatest - least) / (count - 1); }
  double square(std::size_t node) const {
    const double length = least + static_cast<double>(node) * step();
    return length * length;
  }
  double gap_after(std::size_t node) const { return square(node + 1) - square(node); }

  Place place_of(double softening) const {
    const double steps = std::clamp((softening - least) / step(), 0.0, count - 2.0);
    const auto node = static_cast<std::size_t>(steps);
    return {node, std::clamp((softening * softening - square(node)) / gap_after(node), 0.0, 1.0)};
  }

  SofteningNodes in_units_of(double length) const { return {least / length, greatest / length}; }

  double least = 0, greatest = 0;
};

// What a source cell keeps of its particles' squared softenings. Each value is a mean over its
// mass.
struct SofteningMoments {
  static constexpr std::size_t count = SofteningNodes::count;
  // A cell stores the roots of the means, and then these.
  enum Row : std::size_t { deviation_row = count, overshoot_row, rows };

  static SofteningMoments of_particle(const SofteningNodes& nodes, double softening) {
    SofteningMoments one;
    const double square = softening * softening;
    for (std::size_t node = 0; node < count; ++node)
      one.mean[node] = std::max(square, nodes.square(node));
    one.fourth_power = one.mean[0] * one.mean[0];
    const auto [node, share] = nodes.place_of(softening);
    one.overshoot[node] = share * (1 - share) * nodes.gap_after(node);
    return one;
  }

  template <class Real>
  static SofteningMoments from_rows(const Real* row, std::size_t stride) {
    SofteningMoments cell;
    for (std::size_t node = 0; node < count; ++node)
      cell.mean[node] = double{row[node * stride]} * row[node * stride];
    const double deviation = row[deviation_row * stride];
    cell.fourth_power = cell.mean[0] * cell.mean[0] + deviation * deviation;
    cell.overshoot.fill(row[overshoot_row * stride]);
    return cell;
  }

  void add(double share, const SofteningMoments& part) {
    for (std::size_t node = 0; node < count; ++node) {
      mean[node] += share * part.mean[node];
      overshoot[node] += share * part.overshoot[node];
    }
    fourth_power += share * part.fourth_power;
  }

  template <class Real>
  void to_rows(Real* row, std::size_t stride) const {
    for (std::size_t node = 0; node < count; ++node)
      row[node * stride] = static_cast<Real>(std::sqrt(mean[node]));
    row[deviation_row * stride] =
        static_cast<Real>(std::sqrt(std::abs(fourth_power - mean[0] * mean[0])));
    row[overshoot_row * stride] =
        static_cast<Real>(*std::max_element(overshoot.begin(), overshoot.end()));
  }

  std::array<double, count> mean{};  // as each node sees it
  std::array<double, count>
      overshoot{};  // the most that interpolation after each node adds to the mean
  double fourth_power = 0;
};

// The errors that the nodes leave, as shares of a source's force. V is a vector of sources, at the
// distance 1 / t, and `gap` is that between the squares of the target's nodes.
template <class V>
struct NodeErrors {
  template <class Real>
  NodeErrors(V deviation, V overshoot, Real gap, V spread, V t) {
    const V t2 = t * t, varying = deviation * t2, between = gap / 2 * t2;
    bias = Real(1.5) * overshoot * t2 + Real(1.9) * (varying * varying + between * between);
    scatter = Real(1.8) * varying * spread * t;
  }

  V bias;     // from interpolating, and from the force's curvature in the softening; of one sign
  V scatter;  // from where in the cell the softer particles lie
};

}  // namespace galsim::fmm
