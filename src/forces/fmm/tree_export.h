// A pruned copy of this rank's tree, for another rank. A pruned or "cut" cell keeps its multipoles,
// and loses its children and particles.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <vector>

#include "forces/fmm/demand.h"
#include "forces/fmm/top_tree.h"
#include "parallel/parcel.h"

namespace galsim::fmm {

// A demand, and the cells of a rank's outline that do not satisfy it, a bit for each.
template <std::size_t D>
struct Request {
  Demand<D> demand;
  std::uint64_t cells;
};

// The header of a message. The cells of the outline that it holds fill the lanes of the first
// families, in their order.
struct ExportSizes {
  std::size_t families, particles;
  std::size_t outline, slow;  // the slow cells come first
  std::uint64_t held;         // a bit for each
};

// Counts lanes from the start of a family on.
template <std::size_t D>
Cell cell_at(std::size_t family, std::size_t lanes) {
  return {static_cast<std::uint32_t>(family + lanes / Family<D>::size),
          static_cast<std::uint32_t>(lanes % Family<D>::size)};
}

// A cell that was cut has a count of 0. With requests the copy holds only the cells that they name.
// Without any it holds the whole outline, all cut unless the copy is to be whole.
template <std::size_t D, class Real>
class TreeExport {
 public:
  TreeExport(const DescentJob<D, Real>& job, const Cells& outline,
             const std::vector<Request<D>>& requests, bool is_whole = false)
      : job_(job), is_whole_(is_whole), sizes_{0, 0, outline.cells.size(), outline.slow, 0} {
    for (const Request<D>& request : requests) sizes_.held |= request.cells;
    for (std::size_t k = 0; k < sizes_.outline && requests.empty(); ++k) sizes_.held |= 1ULL << k;
    const std::size_t stride = job.sources.stride;
    families_.resize(divide_up(std::bitset<64>(sizes_.held).count(), size));
    multipoles_.resize(families_.size() * stride);
    for (std::size_t k = 0; k < sizes_.outline; ++k) {
      if ((sizes_.held >> k & 1) == 0) continue;
      const Cell cell = outline.cells[k], copy = cell_at<D>(0, counts_.size());
      copy_cell(job.sources, cell, families_[copy.family], copy.lane,
                &multipoles_[copy.family * stride]);
      counts_.push_back(families_[copy.family].count[copy.lane]);
      for (const Request<D>& request : requests) {
        if ((request.cells >> k & 1) != 0) unmet_.push_back(&request.demand);
      }
      finish(cell, copy, 0);
    }
  }

  std::uint64_t tests() const { return tests_; }

  Parcel pack(std::size_t rank) {
    sizes_.families = families_.size();
    sizes_.particles = columns_[0].size();
    Parcel parcel(rank);
    parcel.words.reserve(Parcel::words_for<ExportSizes>(1) + 1 + counts_.size() +
                         Parcel::words_for<Family<D>>(sizes_.families) +
                         Parcel::words_for<Real>(multipoles_.size()) + (D + 2) * sizes_.particles);
    parcel.put(sizes_);
    parcel.put_list(counts_);
    parcel.put(families_.data(), families_.size());
    parcel.put(multipoles_.data(), multipoles_.size());
    for (const std::vector<double>& column : columns_) parcel.put(column.data(), column.size());
    return parcel;
  }

 private:
  static constexpr std::size_t size = Family<D>::size;

  // Cuts the copy of a cell, or gives it its parts. The demands from `first_unmet` on are those
  // that it does not satisfy, and are dropped.
  void finish(Cell cell, Cell copy, std::size_t first_unmet) {
    const Family<D>& family = job_.sources.families[cell.family];
    // A point is its own monopole, unless its particles' softenings are needed.
    const bool is_point = family.width[cell.lane] == 0;
    if (unmet_.size() == first_unmet && !is_point && !is_whole_) {
      families_[copy.family].children[copy.lane] = families_[copy.family].count[copy.lane] = 0;
      multipoles_[copy.family * job_.sources.stride + Multipoles<D, Real>::parent_radius * size +
                  copy.lane] = -1;
    } else if (!family.is_leaf(cell.lane)) {
      const std::uint32_t children = copy_family(family.children[cell.lane], first_unmet);
      families_[copy.family].children[copy.lane] = children;
    } else if (!is_point || job_.sources.particles.softening != nullptr) {
      families_[copy.family].first[copy.lane] = static_cast<std::uint32_t>(columns_[0].size());
      copy_particles(family.first[cell.lane], family.count[cell.lane]);
    }
    unmet_.resize(first_unmet);
  }

  std::uint32_t copy_family(std::uint32_t number, std::size_t first_unmet) {
    const Family<D>& family = job_.sources.families[number];
    const auto copy = static_cast<std::uint32_t>(families_.size());
    const std::size_t end_unmet = unmet_.size();
    families_.push_back(family);
    multipoles_.insert(multipoles_.end(), job_.sources.of({number, 0}),
                       job_.sources.of({number + 1, 0}));
    for (std::uint32_t lane = 0; lane < size; ++lane) {
      if (family.count[lane] == 0) continue;
      const Offer<D> offer = offer_of(job_.sources, {number, lane},
                                      family.count[lane] > many_leaves * job_.near.leaf_size);
      for (std::size_t k = first_unmet; k < end_unmet && family.width[lane] != 0; ++k) {
        ++tests_;
        if (satisfies(job_, *unmet_[k], offer)) continue;
        unmet_.push_back(unmet_[k]);
        if (family.is_leaf(lane)) break;
      }
      finish({number, lane}, {copy, lane}, end_unmet);
    }
    return copy;
  }

  void copy_particles(std::size_t first, std::size_t count) {
    const Bodies& particles = job_.sources.particles;
    for (std::size_t c = 0; c <= D; ++c) {
      const double* values = (c < D ? particles.position[c] : particles.mass) + first;
      columns_[c].insert(columns_[c].end(), values, values + count);
    }
    if (particles.softening == nullptr) return;
    const double* lengths = particles.softening + first;
    columns_[D + 1].insert(columns_[D + 1].end(), lengths, lengths + count);
  }

  const DescentJob<D, Real>& job_;
  bool is_whole_;
  ExportSizes sizes_;
  std::vector<const Demand<D>*> unmet_;  // a stack, with a stretch for each level
  std::uint64_t tests_ = 0;
  std::vector<std::uint32_t> counts_;  // of the outline's cells, which may be cut
  std::vector<Family<D>> families_;
  std::vector<Real> multipoles_;
  std::array<std::vector<double>, D + 2> columns_;  // the positions, the masses and any softenings
};

}  // namespace galsim::fmm
