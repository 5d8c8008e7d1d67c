#include "forces/fmm/essential_tree.h"

#include <atomic>
#include <map>

#include "forces/fmm/tree_export.h"

namespace galsim::fmm {
namespace {

// Another rank's outline, among the sources.
struct Graft {
  std::vector<OutlineCell> cells;
  std::size_t slow = 0;  // the first so many
};

// The cells of each parcel take the place of those that its sender sent before.
template <std::size_t D, class Real>
void graft_all(ThreadPool& pool, std::vector<Parcel> parcels, std::size_t stride,
               const OwnSources<D, Real>& own, std::vector<Graft>& grafts) {
  std::vector<ExportSizes> sizes, before{{}};
  for (Parcel& parcel : parcels) {
    sizes.push_back(parcel.get<ExportSizes>());
    before.push_back({before.back().families + sizes.back().families,
                      before.back().particles + sizes.back().particles, 0, 0, 0});
  }
  const auto annex = own.tree.annex(before.back().families, before.back().particles);
  Real* const multipoles = own.store.reserve((annex.first_family + before.back().families) * stride,
                                             annex.first_family * stride);

  pool.for_each(parcels.size(), [&](std::size_t k, std::size_t /*worker*/) {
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
    Graft& graft = grafts[parcel.rank];
    graft.cells.resize(cells);
    graft.slow = slow;
    for (std::size_t n = 0, taken = 0; n < cells; ++n) {
      if ((held >> n & 1) == 0) continue;
      graft.cells[n] = {cell_at<D>(family, taken), counts[taken]};
      ++taken;
    }
  });
}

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
    // A leaf at an end of the stretch may have a few halo particles here, and a whole core on other
    // ranks. Its cube would ask for all of that, so its particles ask one by one.
    for (std::size_t i = first; i < first + count; ++i) {
      demand.box = bounding_box<D>(job.targets.particles, i, i + 1);
      demands.push_back(demand);
    }
  }
  return DemandTree<D>(std::move(demands));
}

// Whether all parts of a box ask about the same of a cell, or else it has little to send anyway.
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
                           const Graft& graft, std::size_t cells,
                           std::vector<Request<D>>& requests) {
  if (cells == 0) return 0;
  const auto offer_at = [&](std::size_t k) {
    return offer_of(job.sources, graft.cells[k].cell, /*is_dense=*/true);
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
    const OutlineCell source = graft.cells[k];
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

// Fast targets ask nothing of fast sources.
template <std::size_t D, class Real>
std::vector<Parcel> ask_neighbours(Ranks& ranks, ThreadPool& pool, const DescentJob<D, Real>& job,
                                   const Cells& regions, const std::vector<Graft>& grafts) {
  const Cell* const first = regions.cells.data();
  const DemandTree<D> slow = demands_of(job, first, first + regions.slow);
  const DemandTree<D> fast = demands_of(job, first + regions.slow, first + regions.cells.size());
  std::vector<Parcel> parcels(grafts.size());
  std::atomic<std::uint64_t> tests{0};
  pool.for_each(grafts.size(), [&](std::size_t rank, std::size_t /*worker*/) {
    std::vector<Request<D>> requests;
    tests += add_requests(job, slow, grafts[rank], grafts[rank].cells.size(), requests);
    tests += add_requests(job, fast, grafts[rank], grafts[rank].slow, requests);
    parcels[rank].rank = rank;
    if (!requests.empty()) parcels[rank].put_list(requests);
  });
  ranks.add_overhead(tests * overhead::per_opening_test);
  drop_empty(parcels);
  return ranks.exchange(std::move(parcels));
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
  return ranks.exchange(std::move(parcels));
}

// Puts the slow or the fast cells of all outlines under one root.
template <std::size_t D, class Real>
void add_top_tree(const std::vector<Graft>& grafts, bool of_slow, Multipoles<D, Real> sources,
                  const OwnSources<D, Real>& own, std::vector<CellSet>& roots,
                  std::vector<Cell>& parents) {
  std::vector<OutlineCell> cells;
  for (const Graft& graft : grafts) {
    const auto first_fast = graft.cells.begin() + static_cast<std::ptrdiff_t>(graft.slow);
    cells.insert(cells.end(), of_slow ? graft.cells.begin() : first_fast,
                 of_slow ? first_fast : graft.cells.end());
  }
  if (cells.empty()) return;
  const TopTree<D> top(own.tree, cells);
  const auto annex = own.tree.annex(top.families(), 0);
  const auto first = static_cast<std::uint32_t>(annex.first_family);
  sources.families = annex.families;
  sources.data =
      own.store.reserve((first + top.families()) * sources.stride, first * sources.stride);
  top.write(sources, annex.families, first, parents);
  roots.push_back({{first, 0}, 1});
}

}  // namespace

template <std::size_t D, class Real>
std::vector<Cell> import_essential_trees(Ranks& ranks, ThreadPool& pool, DescentJob<D, Real> job,
                                         const Cells& regions, const OwnSources<D, Real>& own,
                                         Roots& roots) {
  std::vector<Graft> grafts(ranks.size());
  const auto take_in = [&](std::vector<Parcel> parcels) {
    for (const Parcel& parcel : parcels)
      ranks.add_overhead(parcel.words.size() * overhead::per_word);
    graft_all(pool, std::move(parcels), job.sources.stride, own, grafts);
    job.sources.families = own.tree.families();
    job.sources.particles = own.tree.sorted();
    job.sources.data = own.store.data();
  };
  own.tree.clear_annexes();
  std::vector<Parcel> outlines =
      ranks.share(TreeExport<D, Real>(job, own.outline, {}, own.goes_whole).pack(0));
  outlines.erase(outlines.begin() + static_cast<std::ptrdiff_t>(ranks.rank()));
  const bool targets_are_sources = job.targets.families == job.sources.families;
  const bool share_multipoles = job.targets.data == job.sources.data;
  take_in(std::move(outlines));
  if (targets_are_sources) {
    job.targets.families = job.sources.families;
    job.targets.particles = job.sources.particles;
  }
  if (share_multipoles) job.targets.data = job.sources.data;
  if (!own.goes_whole) {
    take_in(
        answer(ranks, pool, job, own.outline, ask_neighbours(ranks, pool, job, regions, grafts)));
  }

  std::vector<Cell> parents;
  add_top_tree(grafts, /*of_slow=*/true, job.sources, own, roots.slow, parents);
  add_top_tree(grafts, /*of_slow=*/false, job.sources, own, roots.fast, parents);
  for (const Graft& graft : grafts) ranks.add_overhead(graft.cells.size() * overhead::per_body);
  return parents;
}

#define GALSIM_INSTANTIATE(D, Real)                  \
  template std::vector<Cell> import_essential_trees( \
      Ranks&, ThreadPool&, DescentJob<D, Real>, const Cells&, const OwnSources<D, Real>&, Roots&);
GALSIM_INSTANTIATE(2, float)
GALSIM_INSTANTIATE(3, float)
GALSIM_INSTANTIATE(2, double)
GALSIM_INSTANTIATE(3, double)

}  // namespace galsim::fmm
