#include "integrators/block/remote_search.h"

#include <algorithm>
#include <cmath>

#include "tree/regions.h"

namespace galsim::block {
namespace {

// One smoothed mass that stands for all of a rank's particles.
template <std::size_t D>
struct Blob {
  double squared_distance_to(const Probe<D>& probe) const {
    return squared_distance(centre, probe.middle) + probe.smear2 +
           std::max(softening2, probe.softening2);
  }

  Point<D> centre;
  double mass, spread2, softening2;
};

template <std::size_t D>
Blob<D> blob_of(const MotionTree<D>& own) {
  if (!own.has_tree()) return {};
  const CellMotions<D>& root = own.search().motions[0];
  return {point_at<D>(root.centre, 0), root.mass[0], root.spread2[0], root.softening2[0]};
}

// Sums the density that some other ranks' masses give each leaf of a cell. Those far from the whole
// cell are summed once for it. For one that a leaf would open, the leaf asks that rank.
template <std::size_t D>
class BlobWalk {
 public:
  BlobWalk(const MotionTree<D>& own, const std::vector<Blob<D>>& blobs,
           std::vector<double>& densities)
      : asked(blobs.size()), own_(own), blobs_(blobs), densities_(densities) {}

  void descend(Cell cell, const std::vector<std::size_t>& near_above, double sum) {
    constexpr double far2 = 64;  // distance over size, squared
    const Probe<D> probe = own_.probe_of(cell);
    const bool is_leaf = own_.search().families[cell.family].is_leaf(cell.lane);
    std::vector<std::size_t> near;
    for (const std::size_t rank : near_above) {
      const Blob<D>& blob = blobs_[rank];
      const double s2 = blob.squared_distance_to(probe);
      if (blob.spread2 > Probe<D>::theta2 * s2 || (!is_leaf && s2 < far2 * probe.smear2)) {
        is_leaf ? asked[rank].push_back(leaf_) : near.push_back(rank);
      } else if (const double volume2 = own_.search().squared_volume(s2 + blob.spread2);
                 volume2 > 0) {
        sum += blob.mass / std::sqrt(volume2);
      }
    }
    tests += near_above.size();
    if (is_leaf) densities_[leaf_++] += sum;
    for_each_child(own_.search().families, cell, [&](Cell child) { descend(child, near, sum); });
  }

  std::vector<std::vector<std::size_t>> asked;  // the leaves for each rank
  std::uint64_t tests = 0;

 private:
  const MotionTree<D>& own_;
  const std::vector<Blob<D>>& blobs_;
  std::vector<double>& densities_;
  std::size_t leaf_ = 0;
};

template <std::size_t D>
bool may_meet(const Search<D>& search, const Bounds<D>& a, const Bounds<D>& b) {
  double s2 = std::max(a.softening2, b.softening2);
  for (std::size_t axis = 0; axis < D; ++axis) {
    const double gap =
        std::max({0.0, a.box.low[axis] - b.box.high[axis], b.box.low[axis] - a.box.high[axis]});
    s2 += gap * gap;
  }
  return search.is_too_near(2 * std::max(a.heaviest, b.heaviest), s2);
}

// The root's, and then those of the outline.
template <std::size_t D>
std::vector<Bounds<D>> outline_bounds(const MotionTree<D>& own, std::size_t most) {
  if (!own.has_tree()) return {};
  std::vector<Bounds<D>> bounds{bounds_of_cells(own.search(), {0, 0, 1, {}})};
  for (const Cell cell : outline_of(own.tree(), no_fast, most).cells) {
    bounds.push_back(bounds_of_cells(own.search(), {cell.family, cell.lane, 1, {}}));
  }
  return bounds;
}

// The rows that may be near a particle of one other rank, in groups of neighbours.
struct Visitors {
  std::vector<std::uint32_t> rows;
  std::vector<Group> groups;  // of those
};

template <std::size_t D>
std::vector<Visitors> choose_visitors(Ranks& ranks, const MotionTree<D>& own,
                                      const std::uint8_t* is_fast) {
  const Search<D>& search = own.search();
  const std::vector<Bounds<D>> mine = outline_bounds(own, outline_size_for(ranks.size()));
  const std::vector<std::vector<Bounds<D>>> others = ranks.lists_of_others(mine);
  std::vector<Visitors> visitors(ranks.size());
  std::uint64_t tests = 0;
  for (std::size_t rank = 0; rank < ranks.size() && !mine.empty(); ++rank) {
    std::vector<Bounds<D>> near;
    for (const Bounds<D>& cell : others[rank]) {
      if (may_meet(search, mine[0], cell)) near.push_back(cell);
    }
    tests += others[rank].size();
    if (near.empty()) continue;
    auto& [rows, groups] = visitors[rank];
    for (const Siblings& piece : own.pieces()) {
      const auto [first, count] = piece.particles;
      if (!has_slow(piece.particles, is_fast)) continue;
      const Bounds<D> bounds = bounds_of_cells(search, piece);
      const auto meets = [&](const Bounds<D>& cell) {
        return ++tests, may_meet(search, bounds, cell);
      };
      if (!meets(near[0]) || std::none_of(near.begin() + 1, near.end(), meets)) continue;
      const auto before = static_cast<std::uint32_t>(rows.size());
      for (std::uint32_t row = first; row < first + count; ++row) {
        if (is_fast[row] == 0) rows.push_back(row);
      }
      groups.push_back({before, static_cast<std::uint32_t>(rows.size()) - before});
    }
  }
  ranks.add_overhead(tests * overhead::per_comparison);
  return visitors;
}

template <std::size_t D>
void pack(const Bodies& bodies, const Visitors& visitors, Parcel& parcel) {
  parcel.put_list(visitors.groups);
  std::vector<double> values(visitors.rows.size());
  const auto put = [&](const double* column) {
    for (std::size_t k = 0; k < values.size(); ++k) values[k] = column[visitors.rows[k]];
    parcel.put(values.data(), values.size());
  };
  for (std::size_t axis = 0; axis < D; ++axis) put(bodies.position[axis]);
  put(bodies.mass);
  if (bodies.softening != nullptr) put(bodies.softening);
}

// Tests the particles that other ranks have sent, and replaces them by their flags.
template <std::size_t D>
void answer(MotionTree<D>& own, BodyList<D>& room, Parcel& parcel) {
  const auto groups = parcel.get_list<std::vector<Group>>();
  const std::size_t count = groups.back().first + groups.back().count;
  std::size_t next = 0;
  const auto get = [&] {
    double* const column = room.columns.at(next++).reserve(count);
    parcel.get(column, count);
    return column;
  };
  Bodies visitors{{D, count}};
  for (std::size_t axis = 0; axis < D; ++axis) visitors.position[axis] = get();
  visitors.mass = get();
  if (own.search().bodies.softening != nullptr) visitors.softening = get();

  std::vector<std::uint8_t> is_fast(count);
  own.for_each(groups.size(), 3, [&](auto isa, std::size_t k, Neighbours<D>& memory) {
    const auto [first, rows] = groups[k];
    flag_close_pairs<isa>(own.search(), bounds_of_rows(own.search(), visitors, first, first + rows),
                          visitors, groups[k], memory, is_fast.data());
  });
  parcel = Parcel(parcel.rank);
  parcel.put_list(is_fast);
}

}  // namespace

template <std::size_t D>
void add_remote_densities(Ranks& ranks, MotionTree<D>& own, std::vector<double>& densities) {
  const std::vector<Blob<D>> blobs = ranks.join(std::vector{blob_of(own)});
  std::vector<std::size_t> others;
  for (std::size_t rank = 0; rank < ranks.size(); ++rank) {
    if (rank != ranks.rank() && blobs[rank].mass > 0) others.push_back(rank);
  }
  BlobWalk<D> walk(own, blobs, densities);
  if (own.has_tree()) walk.descend(Cell{}, others, 0);
  ranks.add_overhead(walk.tests * overhead::per_comparison);

  std::vector<Parcel> parcels;
  for (const std::size_t rank : others) {
    std::vector<Probe<D>> probes;
    for (const std::size_t leaf : walk.asked[rank])
      probes.push_back(own.probe_of(own.leaves()[leaf]));
    if (!probes.empty()) parcels.emplace_back(rank).put_list(probes);
  }
  parcels = ranks.exchange(std::move(parcels));
  for (Parcel& parcel : parcels) {
    const auto probes = parcel.get_list<std::vector<Probe<D>>>();
    std::vector<double> sums(probes.size());
    own.for_each(probes.size(), 32, [&](auto isa, std::size_t k, Neighbours<D>& memory) {
      sums[k] = density_at<isa>(own.search(), probes[k], memory);
    });
    parcel = Parcel(parcel.rank);
    parcel.put(sums.data(), sums.size());
  }
  for (Parcel& sums : ranks.exchange(std::move(parcels))) {
    for (const std::size_t leaf : walk.asked[sums.rank]) densities[leaf] += sums.get<double>();
  }
}

template <std::size_t D>
void flag_remote_pairs(Ranks& ranks, MotionTree<D>& own, std::uint8_t* is_fast) {
  const std::vector<Visitors> visitors = choose_visitors(ranks, own, is_fast);
  std::vector<Parcel> parcels;
  for (std::size_t rank = 0; rank < ranks.size(); ++rank) {
    if (visitors[rank].rows.empty()) continue;
    pack<D>(own.search().bodies, visitors[rank], parcels.emplace_back(rank));
  }
  parcels = ranks.exchange(std::move(parcels));
  BodyList<D> room;
  for (Parcel& parcel : parcels) answer(own, room, parcel);
  for (Parcel& parcel : ranks.exchange(std::move(parcels))) {
    const auto flags = parcel.get_list<std::vector<std::uint8_t>>();
    const std::vector<std::uint32_t>& rows = visitors[parcel.rank].rows;
    for (std::size_t k = 0; k < rows.size(); ++k) is_fast[rows[k]] |= flags[k];
  }
}

template void add_remote_densities(Ranks&, MotionTree<2>&, std::vector<double>&);
template void add_remote_densities(Ranks&, MotionTree<3>&, std::vector<double>&);
template void flag_remote_pairs(Ranks&, MotionTree<2>&, std::uint8_t*);
template void flag_remote_pairs(Ranks&, MotionTree<3>&, std::uint8_t*);

}  // namespace galsim::block
