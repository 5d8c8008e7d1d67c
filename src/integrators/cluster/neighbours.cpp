#include "integrators/cluster/neighbours.h"

namespace galsim::cluster {

void NeighbourSearch::sort(const Points& points) {
  const auto take_order = [&](auto& tree) {
    tree.build(processor_.pool, Bodies{points}, {Octet::size / 2, {}, /*tight_leaves=*/true});
    rows_.resize(points.count);
    for (std::size_t place = 0; place < size(); ++place) rows_[place] = tree.input_index(place);
  };
  const std::size_t old_size = size();
  points.dim == 2 ? take_order(quadtree_) : take_order(octree_);
  if (size() == old_size) return;

  Octet empty{};
  std::fill_n(empty.centre[0], Octet::size, NAN);
  levels_.clear();
  for (std::size_t count = size(); count > 1 || levels_.size() < 2; count = levels_.back().size())
    levels_.emplace_back(divide_up(count, Octet::size), empty);
}

void NeighbourSearch::put(std::size_t place, const std::optional<Sphere>& sphere) {
  Octet& octet = levels_[0][place / Octet::size];
  const std::size_t k = place % Octet::size;
  const auto& [phase, radius, lead] = sphere.value_or(Sphere{{{NAN, 0, 0}, {}}, 0, 0});
  for (std::size_t axis = 0; axis < 3; ++axis)
    octet.centre[axis][k] = phase.x[axis], octet.centre[3 + axis][k] = phase.v[axis];
  octet.radius[k] = radius, octet.lead[k] = lead;
}

void NeighbourSearch::bound(std::size_t level, std::size_t octet) {
  const Octet& parts = levels_[level][octet];
  Octet& above = levels_[level + 1][octet / Octet::size];
  const std::size_t place = octet % Octet::size;
  double low[6], high[6];
  std::fill_n(low, 6, HUGE_VAL), std::fill_n(high, 6, -HUGE_VAL);
  for (std::size_t k = 0; k < Octet::size; ++k) {
    if (std::isnan(parts.centre[0][k])) continue;
    for (std::size_t axis = 0; axis < 6; ++axis) {
      const double width = level > 0 ? parts.half_width[axis][k] : 0;
      low[axis] = std::min(low[axis], parts.centre[axis][k] - width);
      high[axis] = std::max(high[axis], parts.centre[axis][k] + width);
    }
  }
  for (std::size_t axis = 0; axis < 6; ++axis) {
    above.centre[axis][place] = (low[axis] + high[axis]) / 2;  // not a number if all are empty
    above.half_width[axis][place] = (high[axis] - low[axis]) / 2;
  }
  above.radius[place] = *std::max_element(parts.radius, parts.radius + Octet::size);
  above.lead[place] = *std::max_element(parts.lead, parts.lead + Octet::size);
}

void NeighbourSearch::find_all(std::vector<RowPair>& pairs) {
  for (std::size_t level = 1; level + 1 < levels_.size(); ++level) {
    for (std::size_t octet = 0; octet < levels_[level].size(); ++octet) bound(level, octet);
  }
  pieces_.resize(divide_up(levels_[0].size(), octets_in_piece));
  processor_.pool.for_ranges(levels_[0].size(), octets_in_piece, [&](auto begin, auto end) {
    // Neighbouring pieces share a cache line, so the list grows elsewhere.
    std::vector<RowPair> piece = std::move(pieces_[begin / octets_in_piece]);
    piece.clear();
    with_isa(processor_.isa, [&](auto isa) { add_neighbours<isa()>(levels_, begin, end, piece); });
    pieces_[begin / octets_in_piece] = std::move(piece);
  });
  pairs.clear();
  for (const auto& piece : pieces_) pairs.insert(pairs.end(), piece.begin(), piece.end());
}

bool NeighbourSearch::find_further(std::size_t place, double radius,
                                   std::vector<RowPair>& pairs) const {
  if (radius <= levels_[0][place / Octet::size].radius[place % Octet::size]) return false;
  with_isa(processor_.isa,
           [&](auto isa) { add_neighbours_of<isa()>(levels_, place, radius, pairs); });
  return true;
}

}  // namespace galsim::cluster
