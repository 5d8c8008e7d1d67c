#include "integrators/encounters/close_pairs.h"

#include <algorithm>
#include <cmath>

namespace galsim {

double closest_approach(const Vector3& start, const Vector3& end) {
  const Vector3 move = difference(end, start);
  const double move2 = dot(move, move);
  const double t = move2 > 0 ? std::clamp(-dot(start, move) / move2, 0.0, 1.0) : 0;
  return distance(plus(start, t, move), {});
}

void ClosePairs::Boxes::include(const Boxes& other) {
  for (std::size_t when = 0; when < 2; ++when) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      low[when][axis] = std::min(low[when][axis], other.low[when][axis]);
      high[when][axis] = std::max(high[when][axis], other.high[when][axis]);
    }
  }
  radius = std::max(radius, other.radius);
  has_mass = has_mass || other.has_mass;
}

void ClosePairs::build(const std::vector<Sweep>& sweeps, double bend) {
  bend_ = bend;
  nodes_.clear(), leaves_.clear(), sweeps_.clear(), places_.clear();
  for (const Sweep& sweep : sweeps) places_.push_back({sweep.start, &sweep});
  if (!sweeps.empty()) add_node(0, static_cast<std::uint32_t>(sweeps.size()));
}

// At the middle of the longest side. The loop has no branch, since none could be predicted.
std::uint32_t ClosePairs::split(std::uint32_t first, std::uint32_t end) {
  Vector3 low = places_[first].at, high = low;
  for (std::uint32_t k = first; k < end; ++k) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], places_[k].at[axis]);
      high[axis] = std::max(high[axis], places_[k].at[axis]);
    }
  }
  const Vector3 sides = difference(high, low);
  const auto axis =
      static_cast<std::size_t>(std::max_element(sides.begin(), sides.end()) - sides.begin());
  const double cut = low[axis] + sides[axis] / 2;
  std::uint32_t middle = first;
  for (std::uint32_t k = first; k < end; ++k) {
    const bool is_below = places_[k].at[axis] < cut;
    std::swap(places_[k], places_[middle]);
    middle += is_below ? 1 : 0;
  }
  return middle > first && middle < end ? middle : first + (end - first) / 2;
}

void ClosePairs::add_node(std::uint32_t first, std::uint32_t end) {
  constexpr std::uint32_t leaf_size = 12;
  const auto index = static_cast<std::uint32_t>(nodes_.size());
  nodes_.push_back({{}, first, end, 0});
  if (end - first <= leaf_size) {
    for (std::uint32_t k = first; k < end; ++k) sweeps_.push_back(*places_[k].sweep);
    nodes_[index].boxes = Boxes(sweeps_[first]);
    for (std::uint32_t k = first + 1; k < end; ++k) nodes_[index].boxes.include(Boxes(sweeps_[k]));
    leaves_.push_back(index);
  } else {
    const std::uint32_t middle = split(first, end);
    add_node(first, middle);
    add_node(middle, end);
    const Node& lower = nodes_[index + 1];
    nodes_[index].boxes = lower.boxes;
    nodes_[index].boxes.include(nodes_[lower.next].boxes);
  }
  nodes_[index].next = static_cast<std::uint32_t>(nodes_.size());
}

// Boxes that are apart along an axis at both ends of the step are so in between.
inline bool ClosePairs::may_meet(const Boxes& a, const Boxes& b) const {
  double gap = -HUGE_VAL, widest = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double above =
        std::min(a.low[0][axis] - b.high[0][axis], a.low[1][axis] - b.high[1][axis]);
    const double below =
        std::min(b.low[0][axis] - a.high[0][axis], b.low[1][axis] - a.high[1][axis]);
    gap = std::max({gap, above, below});
    widest -= std::min(above, below);
  }
  return gap <= a.radius + b.radius + bend_ * widest && (a.has_mass || b.has_mass);
}

inline bool ClosePairs::may_meet(const Sweep& a, const Sweep& b) const {
  const Vector3 start = difference(a.start, b.start), end = difference(a.end, b.end);
  const double start2 = dot(start, start), end2 = dot(end, end), radii = a.radius + b.radius;
  const double far2 = std::max(start2, end2);
  // The first test spares most pairs the roots. It holds since no point of the line is nearer than
  // the least of these three products.
  if (std::min({start2, end2, dot(start, end)}) > 2 * (radii * radii + bend_ * bend_ * far2))
    return false;
  return (a.has_mass || b.has_mass) &&
         closest_approach(start, end) <= radii + bend_ * std::sqrt(far2);
}

template <class Use>
void ClosePairs::for_leaves_near(const Boxes& boxes, std::uint32_t first_sweep,
                                 const Use& use) const {
  for (std::uint32_t index = 0; index < nodes_.size();) {
    const Node& node = nodes_[index];
    const bool is_near = node.end > first_sweep && may_meet(node.boxes, boxes);
    if (is_near && node.next == index + 1) use(node);
    index = is_near ? index + 1 : node.next;
  }
}

std::vector<RowPair> ClosePairs::find_all(ThreadPool& pool) const {
  constexpr std::size_t leaves_in_piece = 64;
  std::vector<std::vector<RowPair>> found(divide_up(leaves_.size(), leaves_in_piece));
  pool.for_ranges(leaves_.size(), leaves_in_piece, [&](std::size_t begin, std::size_t end) {
    std::vector<RowPair>& pairs = found[begin / leaves_in_piece];
    for (std::size_t k = begin; k < end; ++k) {
      const Node& leaf = nodes_[leaves_[k]];
      for_leaves_near(leaf.boxes, leaf.first, [&](const Node& other) {
        for (std::uint32_t i = leaf.first; i < leaf.end; ++i) {
          if (&other != &leaf && !may_meet(Boxes(sweeps_[i]), other.boxes)) continue;
          for (std::uint32_t j = std::max(i + 1, other.first); j < other.end; ++j) {
            if (may_meet(sweeps_[i], sweeps_[j]))
              pairs.emplace_back(std::minmax(sweeps_[i].row, sweeps_[j].row));
          }
        }
      });
    }
  });
  std::vector<RowPair> pairs;
  for (const std::vector<RowPair>& some : found)
    pairs.insert(pairs.end(), some.begin(), some.end());
  return pairs;
}

void ClosePairs::find_around(const Sweep& sweep, std::vector<RowPair>& pairs) const {
  for_leaves_near(Boxes(sweep), 0, [&](const Node& leaf) {
    for (std::uint32_t j = leaf.first; j < leaf.end; ++j) {
      if (sweeps_[j].row != sweep.row && may_meet(sweep, sweeps_[j]))
        pairs.emplace_back(std::minmax(sweep.row, sweeps_[j].row));
    }
  });
}

}  // namespace galsim
