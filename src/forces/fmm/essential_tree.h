// Locally essential trees (Salmon 1991, PhD thesis, Caltech), the part of one rank's tree that
// another needs. Every rank tells all others the outline of its tree: a few cells, with their
// multipoles. That is enough for distant ranks. Neighbours ask for more, and get cells as
// multipoles alone where those are good enough for any of their targets, and the nearest leaves'
// particles.
#pragma once

#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include "forces/fmm/descent_kernel.h"
#include "forces/fmm/top_tree.h"
#include "parallel/ranks.h"
#include "tree/regions.h"

namespace galsim::fmm {

constexpr std::size_t max_outline = 64;  // cells

// Up to this many particles on all ranks, sending whole trees is quicker than choosing their parts.
constexpr std::size_t max_sent_whole = 16384;

// The sources of a descent: their tree, its multipoles and its outline.
template <std::size_t D, class Real>
struct OwnSources {
  Tree<D>& tree;
  Buffer<Real>& store;
  Cells outline;
  bool goes_whole;  // the whole tree is sent to every other rank, without requests
};

// The other ranks' trees, for a descent by `job`. What arrives is appended to the sources, which
// may move them; the job's views follow.
template <std::size_t D, class Real>
class EssentialTrees {
 public:
  EssentialTrees(Ranks& ranks, ThreadPool& pool, DescentJob<D, Real>& job, OwnSources<D, Real> own);

  // Swaps outlines, adds their top cells to the job's roots, and finds what more these regions of
  // the targets need. Returns the cells that still lack their multipoles, children first.
  std::vector<Cell> import_outlines(const Cells& regions);
  // Whether any of these targets need more than the outlines.
  bool awaits_details(Group targets) const;
  // Fetches the cells and particles that the targets need, and runs `work` while those are in
  // transit.
  void import_details(const std::function<void()>& work);

 private:
  // Where another rank's outline lies among this rank's sources.
  struct Graft {
    std::vector<OutlineCell> cells;
    std::vector<Cell> in_top_tree;  // where each of its cells was copied to
    std::size_t slow = 0;           // the number of its slow cells, which come first
  };

  void graft_all(std::vector<Parcel> parcels);
  void write_requests(const Cells& regions);
  void add_top_tree(bool of_slow, std::vector<Cell>& parents);
  void follow_sources();

  Ranks& ranks_;
  ThreadPool& pool_;
  DescentJob<D, Real>& job_;
  OwnSources<D, Real> own_;
  std::vector<Graft> grafts_;  // by rank
  std::vector<Parcel> requests_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> waiting_;  // ranges of targets, in order
};

}  // namespace galsim::fmm
