#include "forces/fmm/essential_tree.h"

#include <atomic>
#include <map>

#include "forces/fmm/tree_export.h"

namespace galsim::fmm {
namespace {

template <std::size_t D, class Real>
DemandTree<D> demands_of(const DescentJob<D, Real>& job, const Cell* begin, const Cell* end) {
  std::vector<Demand<D>> demands;
  for (const Cell* region = begin; region != end; ++region) {
    if (job.scales && scale_of(job, *region) < 0) continue;
    Demand<D> demand = demand_of(job, *region);
    const Family<D>& family = job.targets.families[region->family];
    const std::size_t first = family.first[region->lane], count = family.count[region->lane];
    if ((region != begin && region + 1 != end) || count > job.near.leaf_size) {
      demands.push_back(demand);
      continue;
    }
    // A leaf at an end of this rank's part of the curve may hold a few halo particles here, while
    // other ranks hold a whole core in the same cube. A demand for the cube would fetch that core,
    // so each particle gets a demand of its own.
    for (std::size_t i = first; i < first + count; ++i) {
      demand.box = bounding_box<D>(job.targets.particles, i, i + 1);
      demands.push_back(demand);
    }
  }
  return DemandTree<D>(std::move(demands));
}

// Whether one demand can stand for a whole box: its parts need about the same of a cell, or the
// cell has little to send anyway.
template <std::size_t D>
bool is_compact_beside(const Box<D>& box, const Family<D>* families, OutlineCell source) {
  constexpr std::size_t few = 1024;
  const Box<D> other = box_of(families, source.cell);
  const double side = box.longest_side();
  return (source.count <= few && side <= other.longest_side()) ||
         gap_between(box, other, side) >= 1;
}

// Adds the demands that any of the first few cells of an outline leaves unmet. Returns how many
// tests that took. These cells have dense parents in the top tree, and so count as dense.
template <std::size_t D, class Real>
std::uint64_t add_requests(const DescentJob<D, Real>& job, const DemandTree<D>& all,
                           const std::vector<OutlineCell>& outline, std::size_t cells,
                           std::vector<Request<D>>& requests) {
  if (cells == 0) return 0;
  const auto offer_at = [&](std::size_t k) {
    return offer_of(job.sources, outline[k].cell, /*is_dense=*/true);
  };
  std::uint64_t tests = 0;
  Offer<D> offer = offer_at(0);
  const auto is_met = [&](const Demand<D>& demand) {
    return ++tests, satisfies(job, demand, offer);
  };
  // Most ranks are so far away that one look at all their cells together will do.
  for (std::size_t k = 1; k < cells; ++k) offer.include(offer_at(k));
  std::vector<Demand<D>> in_question;
  all.for_each_unmet(
      is_met, [](const Box<D>& /*run*/) { return false; },
      [&](auto place) { in_question.push_back(all[place]); });
  if (in_question.empty()) return tests;

  const DemandTree<D> tree(std::move(in_question));
  std::map<typename DemandTree<D>::Place, std::uint64_t> cells_by_demand;
  for (std::size_t k = 0; k < cells; ++k) {
    const OutlineCell source = outline[k];
    if (job.sources.families[source.cell.family].width[source.cell.lane] == 0) continue;
    offer = offer_at(k);
    tree.for_each_unmet(
        is_met,
        [&](const Box<D>& box) { return is_compact_beside(box, job.sources.families, source); },
        [&](auto place) { cells_by_demand[place] |= std::uint64_t{1} << k; });
  }
  for (const auto& [place, unmet] : cells_by_demand) requests.push_back({tree[place], unmet});
  return tests;
}

template <std::size_t D, class Real>
std::vector<Parcel> answer(Ranks& ranks, ThreadPool& pool, const DescentJob<D, Real>& job,
                           const Cells& outline, std::vector<Parcel> parcels) {
  std::atomic<std::uint64_t> tests{0};
  pool.for_each(parcels.size(), [&](std::size_t k, std::size_t /*worker*/) {
    TreeExport<D, Real> copy(job, outline, parcels[k].get_list<std::vector<Request<D>>>());
    tests += copy.tests();
    parcels[k] = copy.pack(parcels[k].rank);
  });
  ranks.add_overhead(tests * overhead::per_opening_test);
  return parcels;
}

}  // namespace

template <std::size_t D, class Real>
EssentialTrees<D, Real>::EssentialTrees(Ranks& ranks, ThreadPool& pool, DescentJob<D, Real>& job,
                                        OwnSources<D, Real> own)
    : ranks_(ranks), pool_(pool), job_(job), own_(std::move(own)), grafts_(ranks.size()) {}

template <std::size_t D, class Real>
std::vector<Cell> EssentialTrees<D, Real>::import_outlines(const Cells& regions) {
  own_.tree.clear_annexes();
  std::vector<Parcel> outlines =
      ranks_.share(TreeExport<D, Real>(job_, own_.outline, {}, own_.goes_whole).pack(0));
  outlines.erase(outlines.begin() + static_cast<std::ptrdiff_t>(ranks_.rank()));
  graft_all(std::move(outlines));
  if (!own_.goes_whole) {
    write_requests(regions);
    requests_ = ranks_.exchange(std::move(requests_));
  }
  std::vector<Cell> parents;
  add_top_tree(/*of_slow=*/true, parents);
  add_top_tree(/*of_slow=*/false, parents);
  for (const Graft& graft : grafts_) ranks_.add_overhead(graft.cells.size() * overhead::per_body);
  return parents;
}

template <std::size_t D, class Real>
bool EssentialTrees<D, Real>::awaits_details(Group targets) const {
  const auto next = std::partition_point(waiting_.begin(), waiting_.end(), [&](const auto& range) {
    return range.second <= targets.first;
  });
  return next != waiting_.end() && next->first < targets.first + targets.count;
}

template <std::size_t D, class Real>
void EssentialTrees<D, Real>::import_details(const std::function<void()>& work) {
  if (own_.goes_whole) return work();
  graft_all(ranks_.exchange_during(answer(ranks_, pool_, job_, own_.outline, std::move(requests_)),
                                   work));
}

// The cells of each parcel take the place of those that its sender sent before.
template <std::size_t D, class Real>
void EssentialTrees<D, Real>::graft_all(std::vector<Parcel> parcels) {
  const std::size_t stride = job_.sources.stride;
  std::vector<ExportSizes> sizes, before{{}};
  std::vector<std::size_t> senders;
  for (Parcel& parcel : parcels) {
    senders.push_back(parcel.rank);
    ranks_.add_overhead(parcel.words.size() * overhead::per_word);
    sizes.push_back(parcel.get<ExportSizes>());
    before.push_back({before.back().families + sizes.back().families,
                      before.back().particles + sizes.back().particles, 0, 0, 0});
  }
  const auto annex = own_.tree.annex(before.back().families, before.back().particles);
  Real* const multipoles = own_.store.reserve(
      (annex.first_family + before.back().families) * stride, annex.first_family * stride);
  follow_sources();

  pool_.for_each(parcels.size(), [&](std::size_t k, std::size_t /*worker*/) {
    Parcel parcel = std::move(parcels[k]);  // so that its memory is freed as the annex fills
    const auto [families, particles, cells, slow, held] = sizes[k];
    const auto family = static_cast<std::uint32_t>(annex.first_family + before[k].families);
    const auto particle = static_cast<std::uint32_t>(annex.first_particle + before[k].particles);
    const auto counts = parcel.get_list<std::vector<std::uint32_t>>();
    parcel.get(annex.families + family, families);
    parcel.get(multipoles + family * stride, families * stride);
    for (double* axis : annex.position) parcel.get(axis + particle, particles);
    parcel.get(annex.mass + particle, particles);
    if (annex.softening != nullptr) parcel.get(annex.softening + particle, particles);
    for (std::size_t f = family; f < family + families; ++f) {
      for (std::uint32_t& first : annex.families[f].first) first += particle;
      for (std::uint32_t& children : annex.families[f].children) {
        if (children != 0) children += family;
      }
    }
    Graft& graft = grafts_[parcel.rank];
    graft.cells.resize(cells);
    graft.slow = slow;
    for (std::size_t n = 0, taken = 0; n < cells; ++n) {
      if ((held >> n & 1) == 0) continue;
      graft.cells[n] = {cell_at<D>(family, taken), counts[taken]};
      ++taken;
    }
  });

  // On one thread, since siblings in the top tree may be of different ranks.
  for (std::size_t k = 0; k < senders.size(); ++k) {
    const Graft& graft = grafts_[senders[k]];
    for (std::size_t n = 0; n < graft.in_top_tree.size(); ++n) {
      if ((sizes[k].held >> n & 1) == 0) continue;
      const auto [family, lane] = graft.in_top_tree[n];
      copy_cell(job_.sources, graft.cells[n].cell, annex.families[family], lane,
                multipoles + family * stride);
    }
  }
}

// Fast targets ask nothing of fast sources.
template <std::size_t D, class Real>
void EssentialTrees<D, Real>::write_requests(const Cells& regions) {
  const Cell* const first = regions.cells.data();
  const DemandTree<D> slow = demands_of(job_, first, first + regions.slow);
  const DemandTree<D> fast = demands_of(job_, first + regions.slow, first + regions.cells.size());
  std::vector<std::vector<Request<D>>> requests(grafts_.size());
  std::atomic<std::uint64_t> tests{0};
  pool_.for_each(grafts_.size(), [&](std::size_t rank, std::size_t /*worker*/) {
    const Graft& graft = grafts_[rank];
    tests += add_requests(job_, slow, graft.cells, graft.cells.size(), requests[rank]);
    tests += add_requests(job_, fast, graft.cells, graft.slow, requests[rank]);
  });
  ranks_.add_overhead(tests * overhead::per_opening_test);

  for (std::size_t rank = 0; rank < requests.size(); ++rank) {
    if (requests[rank].empty()) continue;
    requests_.emplace_back(rank).put_list(requests[rank]);
    std::uint64_t asked_for = 0;
    for (const auto& [demand, cells] : requests[rank]) {
      waiting_.emplace_back(demand.first, demand.end);
      asked_for |= cells;
    }
    for (OutlineCell& cell : grafts_[rank].cells) {
      cell.awaits_leaf = (asked_for & 1) != 0 && cell.count <= job_.near.leaf_size;
      asked_for >>= 1;
    }
  }
  // The ranges are merged, so that their ends are in order too.
  std::sort(waiting_.begin(), waiting_.end());
  for (std::size_t k = 1; k < waiting_.size(); ++k) {
    waiting_[k].second = std::max(waiting_[k].second, waiting_[k - 1].second);
  }
}

// Puts the slow or the fast cells of all outlines under one root.
template <std::size_t D, class Real>
void EssentialTrees<D, Real>::add_top_tree(bool of_slow, std::vector<Cell>& parents) {
  std::vector<OutlineCell> cells;
  std::vector<Graft*> owners;
  for (Graft& graft : grafts_) {
    const std::size_t end = of_slow ? graft.slow : graft.cells.size();
    for (std::size_t k = of_slow ? 0 : graft.slow; k < end; ++k) {
      cells.push_back(graft.cells[k]);
      owners.push_back(&graft);
    }
  }
  if (cells.empty()) return;
  const TopTree<D> top(own_.tree, cells);
  const auto annex = own_.tree.annex(top.families(), 0);
  const auto first = static_cast<std::uint32_t>(annex.first_family);
  own_.store.reserve((first + top.families()) * job_.sources.stride, first * job_.sources.stride);
  follow_sources();
  const std::vector<Cell> copies = top.write(job_.sources, annex.families, first, parents);
  for (std::size_t k = 0; k < copies.size(); ++k) owners[k]->in_top_tree.push_back(copies[k]);
  (of_slow ? job_.roots.slow : job_.roots.fast).push_back({{first, 0}, 1});
}

// The targets may be in the same arrays, each apart: the negative masses' tree gives the near field
// its targets, but not the descent.
template <std::size_t D, class Real>
void EssentialTrees<D, Real>::follow_sources() {
  const Multipoles<D, Real> before = job_.sources;
  job_.near.families = job_.sources.families = own_.tree.families();
  job_.near.sources = job_.sources.particles = own_.tree.sorted();
  job_.sources.data = own_.store.data();
  if (job_.targets.families == before.families) job_.targets.families = job_.sources.families;
  if (job_.targets.data == before.data) job_.targets.data = job_.sources.data;
  for (Bodies* targets : {&job_.targets.particles, &job_.near.targets}) {
    if (targets->position == before.particles.position) *targets = job_.sources.particles;
  }
}

template class EssentialTrees<2, float>;
template class EssentialTrees<3, float>;
template class EssentialTrees<2, double>;
template class EssentialTrees<3, double>;

}  // namespace galsim::fmm
