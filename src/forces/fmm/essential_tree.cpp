#include "forces/fmm/essential_tree.h"

#include <atomic>
#include <map>

#include "forces/fmm/tree_export.h"

namespace galsim::fmm {
namespace {

// Another rank's outline, among the sources.
struct Graft {
  std::uint32_t family = 0;  // the first
  std::size_t cells = 0, slow = 0;
};

template <std::size_t D>
Cell cell_of(const Graft& graft, std::size_t k) {
  return {static_cast<std::uint32_t>(graft.family + k / Family<D>::size),
          static_cast<std::uint32_t>(k % Family<D>::size)};
}

// Each parcel takes the place of what its sender sent before.
template <std::size_t D, class Real>
void graft_all(ThreadPool& pool, std::vector<Parcel> parcels, std::size_t stride,
               const OwnSources<D, Real>& own, std::vector<Graft>& grafts) {
  std::vector<ExportSizes> sizes, before{{}};
  for (Parcel& parcel : parcels) {
    sizes.push_back(parcel.get<ExportSizes>());
    before.push_back({before.back().families + sizes.back().families,
                      before.back().particles + sizes.back().particles, 0, 0});
  }
  const auto annex = own.tree.annex(before.back().families, before.back().particles);
  Real* const multipoles = own.store.reserve((annex.first_family + before.back().families) * stride,
                                             annex.first_family * stride);

  pool.for_each(parcels.size(), [&](std::size_t k, std::size_t /*worker*/) {
    Parcel parcel = std::move(parcels[k]);  // so that its memory is freed as the annex fills
    const auto [families, particles, cells, slow] = sizes[k];
    const auto family = static_cast<std::uint32_t>(annex.first_family + before[k].families);
    const auto particle = static_cast<std::uint32_t>(annex.first_particle + before[k].particles);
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
    grafts[parcel.rank] = {family, cells, slow};
  });
}

template <std::size_t D, class Real>
DemandTree<D> demands_of(const DescentJob<D, Real>& job, const Cell* begin, const Cell* end) {
  std::vector<Demand<D>> demands;
  for (const Cell* region = begin; region != end; ++region) {
    if (job.scales && scale_of(job, *region) < 0) continue;
    demands.push_back(demand_of(job, *region));
  }
  return DemandTree<D>(std::move(demands));
}

// Adds the demands that any of the first few cells of an outline leaves unmet. Returns how many
// tests that took.
template <std::size_t D, class Real>
std::uint64_t add_requests(const DescentJob<D, Real>& job, const DemandTree<D>& tree,
                           const Graft& graft, std::size_t cells,
                           std::vector<Request<D>>& requests) {
  std::map<std::size_t, std::uint64_t> cells_by_demand;
  std::uint64_t tests = 0;
  for (std::size_t k = 0; k < cells; ++k) {
    const Cell cell = cell_of<D>(graft, k);
    if (job.sources.families[cell.family].width[cell.lane] == 0) continue;
    tree.for_each_unmet(
        [&](const Demand<D>& demand) { return ++tests, satisfies(job, demand, cell); },
        [&](std::size_t n) { cells_by_demand[n] |= std::uint64_t{1} << k; });
  }
  for (const auto& [n, unmet] : cells_by_demand) requests.push_back({tree.demands()[n], unmet});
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
    tests += add_requests(job, slow, grafts[rank], grafts[rank].cells, requests);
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

}  // namespace

template <std::size_t D, class Real>
void import_essential_trees(Ranks& ranks, ThreadPool& pool, DescentJob<D, Real> job,
                            const Cells& regions, const OwnSources<D, Real>& own, Roots& roots) {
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
  if (targets_are_sources) job.targets.families = job.sources.families;
  if (share_multipoles) job.targets.data = job.sources.data;
  if (!own.goes_whole) {
    take_in(
        answer(ranks, pool, job, own.outline, ask_neighbours(ranks, pool, job, regions, grafts)));
  }

  for (const Graft& graft : grafts) {
    for (std::size_t k = 0; k < graft.cells; ++k) {
      const Cell cell = cell_of<D>(graft, k);
      std::vector<CellSet>& sets = k < graft.slow ? roots.slow : roots.fast;
      if (cell.lane == 0 || k == graft.slow) sets.push_back({{cell.family, 0}, 0});
      sets.back().lanes |= 1U << cell.lane;
    }
  }
}

#define GALSIM_INSTANTIATE(D, Real)                                                            \
  template void import_essential_trees(Ranks&, ThreadPool&, DescentJob<D, Real>, const Cells&, \
                                       const OwnSources<D, Real>&, Roots&);
GALSIM_INSTANTIATE(2, float)
GALSIM_INSTANTIATE(3, float)
GALSIM_INSTANTIATE(2, double)
GALSIM_INSTANTIATE(3, double)

}  // namespace galsim::fmm
