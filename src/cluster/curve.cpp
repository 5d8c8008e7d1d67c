#include "cluster/curve.h"

#include <map>
#include <numeric>
#include <utility>

#include "galsim_error.h"
#include "tree/regions.h"

namespace galsim {
namespace {

// A sample of this size puts a boundary within about 2% of a rank's share, and the next balance()
// mends the rest.
constexpr std::size_t sample_per_rank = 2048;

// Spreads indices evenly, so that a sample is fair whatever order the input has.
std::uint32_t scramble(std::uint32_t index) {
  return static_cast<std::uint32_t>(index * 0x9e3779b97f4a7c15 >> 32);
}

// Boundaries are rounded, so that a checkpoint holds them exactly in a few digits.
double in_millionths(double cut) { return std::round(cut * 1e6) / 1e6; }

std::vector<double> equal_cuts(std::size_t ranks) {
  std::vector<double> boundaries;
  for (std::size_t r = 1; r < ranks; ++r)
    boundaries.push_back(in_millionths(static_cast<double>(r) / static_cast<double>(ranks)));
  return boundaries;
}

std::uint64_t cost_of_search(std::size_t length) {
  return overhead::per_comparison * static_cast<std::uint64_t>(std::ceil(std::log2(1 + length)));
}

class Curve {
 public:
  Curve(Ranks& ranks, ThreadPool& pool, const CurvePoints& own) : own_(own) {
    own.points.dim == 2 ? enclose<2>(ranks, pool) : enclose<3>(ranks, pool);
  }

  Place place_of(std::size_t i) const {
    Place place{{}, own_.index[i]};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (axis == 2 && own_.points.dim == 2) break;
      const double cell = (own_.points.position[axis][i] - corner_[axis]) * per_cell_;
      place.cell[axis] =
          static_cast<std::uint64_t>(static_cast<std::int64_t>(std::min(cells - 1, cell)));
    }
    return place;
  }

  // Returns this rank's part of a sample of about this size.
  std::vector<Place> sample(std::size_t wanted) const {
    const double below = 0x1p32 * static_cast<double>(wanted) / static_cast<double>(own_.total);
    std::vector<Place> places;
    for (std::size_t i = 0; i < own_.points.count; ++i) {
      if (scramble(own_.index[i]) < below) places.push_back(place_of(i));
    }
    return places;
  }

 private:
  static constexpr double cells = 0x1p53;  // along an axis

  template <std::size_t D>
  void enclose(Ranks& ranks, ThreadPool& pool) {
    const Cube<D> root = steady_cube(ranks.reduce(bounding_box<D>(pool, own_.points),
                                                  [](auto& all, auto part) { all.include(part); }));
    if (!std::isfinite(root.width))
      throw Error("the particles are further apart than a double can hold");
    std::copy_n(root.corner.begin(), D, corner_.begin());
    per_cell_ = cells / std::max(root.width, 0x1p-900);
  }

  CurvePoints own_;
  Point<3> corner_{};
  double per_cell_ = 1;
};

std::size_t stretch_of(const Place& place, const std::vector<Place>& firsts) {
  return static_cast<std::size_t>(std::upper_bound(firsts.begin(), firsts.end(), place) -
                                  firsts.begin());
}

// `places` are consecutive ones among `total` sorted places, from number `before` on, though given
// in any order. Returns those on which a boundary falls.
std::vector<Place> at_cuts(Ranks& ranks, std::vector<Place> places, std::size_t before,
                           std::size_t total, const std::vector<double>& boundaries) {
  std::vector<Place> found;
  bool is_sorted = false;
  for (const double cut : boundaries) {
    const std::size_t k =
        std::min(static_cast<std::size_t>(cut * static_cast<double>(total)), total - 1);
    if (k < before || k - before >= places.size()) continue;
    const auto wanted = places.begin() + static_cast<std::ptrdiff_t>(k - before);
    if (found.size() < 2) {
      std::nth_element(places.begin(), wanted, places.end());
      ranks.add_overhead(3 * places.size() * overhead::per_comparison);
    } else if (!std::exchange(is_sorted, true)) {
      std::sort(places.begin(), places.end());
      ranks.add_overhead(places.size() * cost_of_search(places.size()));
    }
    found.push_back(*wanted);
  }
  return found;
}

// Every rank gets the whole sample.
std::vector<Place> cut_small_sample(Ranks& ranks, const std::vector<Place>& own,
                                    const std::vector<double>& boundaries) {
  const std::vector<Place> all = ranks.join(own);
  return all.empty() ? std::vector<Place>(boundaries.size())
                     : at_cuts(ranks, all, 0, all.size(), boundaries);
}

// The places go to their owners by some earlier boundaries, which most have already. Each rank then
// has one stretch of the sample, and finds the boundaries within it.
std::vector<Place> cut_large_sample(Ranks& ranks, const std::vector<Place>& own,
                                    const std::vector<Place>& earlier,
                                    const std::vector<double>& boundaries) {
  std::map<std::size_t, Parcel> by_owner;
  for (const Place& place : own) {
    const std::size_t owner = stretch_of(place, earlier);
    by_owner.try_emplace(owner, owner).first->second.put(place);
  }
  ranks.add_overhead(own.size() * cost_of_search(earlier.size()));
  std::vector<Parcel> parcels;
  parcels.reserve(by_owner.size());
  for (auto& [owner, parcel] : by_owner) parcels.push_back(std::move(parcel));

  std::vector<Place> stretch;
  for (Parcel& parcel : ranks.exchange(std::move(parcels))) {
    while (parcel.taken < parcel.words.size()) stretch.push_back(parcel.get<Place>());
  }
  const std::vector<std::size_t> counts = ranks.join(std::vector{stretch.size()});
  const std::size_t* const mine = &counts[ranks.rank()];
  const std::size_t before = std::accumulate(counts.data(), mine, std::size_t{0});
  const std::size_t total = std::accumulate(counts.begin(), counts.end(), std::size_t{0});
  if (total == 0) return earlier;
  return ranks.join(at_cuts(ranks, std::move(stretch), before, total, boundaries));
}

}  // namespace

CurvePartition::CurvePartition(std::size_t ranks) : boundaries_(equal_cuts(ranks)) {}

void CurvePartition::restore_boundaries(const std::vector<double>& boundaries) {
  if (boundaries.size() == boundaries_.size()) boundaries_ = boundaries;
}

void CurvePartition::balance(const std::vector<std::uint64_t>& work) {
  const std::size_t ranks = boundaries_.size() + 1;
  const auto total =
      static_cast<double>(std::accumulate(work.data(), work.data() + ranks, std::uint64_t{0}));
  if (total == 0) return;
  std::vector<double> balanced;
  std::size_t rank = 0;
  double before = 0;  // the work of the ranks before that one
  for (const double share : equal_cuts(ranks)) {
    while (before + static_cast<double>(work[rank]) < share * total) {
      before += static_cast<double>(work[rank++]);
    }
    const double begin = rank > 0 ? boundaries_[rank - 1] : 0,
                 end = rank + 1 < ranks ? boundaries_[rank] : 1;
    const double part = (share * total - before) / static_cast<double>(work[rank]);
    const double even = begin + (end - begin) * part;
    balanced.push_back(in_millionths((even + boundaries_[balanced.size()]) / 2));
  }
  boundaries_ = balanced;
}

std::vector<std::uint32_t> CurvePartition::find_owners(Ranks& ranks, ThreadPool& pool,
                                                       const CurvePoints& own) {
  constexpr std::size_t first_guess_per_rank = 16;
  if (own.total == 0) return {};
  const Curve curve(ranks, pool, own);
  const std::size_t stretches = boundaries_.size() + 1;
  const std::size_t wanted = std::min(sample_per_rank * stretches, 256 + own.total / 4);
  if (wanted <= 2 * sample_per_rank) {
    firsts_ = cut_small_sample(ranks, curve.sample(wanted), boundaries_);
  } else {
    if (firsts_.empty()) {
      firsts_ =
          cut_small_sample(ranks, curve.sample(first_guess_per_rank * stretches), boundaries_);
    }
    firsts_ = cut_large_sample(ranks, curve.sample(wanted), firsts_, boundaries_);
  }

  const std::size_t rank = std::min(ranks.rank(), stretches - 1);
  std::vector<std::uint32_t> owner(own.points.count);
  pool.for_ranges(owner.size(), streaming_range, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const Place place = curve.place_of(i);
      const bool stays = (rank == 0 || !(place < firsts_[rank - 1])) &&
                         (rank + 1 == stretches || place < firsts_[rank]);
      owner[i] = static_cast<std::uint32_t>(stays ? rank : stretch_of(place, firsts_));
    }
  });
  const auto staying = static_cast<std::size_t>(std::count(owner.begin(), owner.end(), rank));
  ranks.add_overhead(owner.size() * 3 * overhead::per_comparison +
                     (owner.size() - staying) * cost_of_search(stretches));
  return owner;
}

}  // namespace galsim
