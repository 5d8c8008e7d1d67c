// Locally essential trees (Salmon 1991, PhD thesis, Caltech), the part of one rank's tree that
// another needs. Every rank tells all others the outline of its tree: a few cells, with their
// multipoles. That is enough for distant ranks. Neighbours ask for more, and get cells as
// multipoles alone where those are good enough for any of their targets, and the nearest leaves'
// particles.
#pragma once

#include <cstddef>

#include "forces/fmm/descent_kernel.h"
#include "parallel/ranks.h"
#include "tree/regions.h"

namespace galsim::fmm {

constexpr std::size_t max_outline = 64;  // cells

// With no more particles than this on all ranks, choosing the parts takes longer than sending all.
constexpr std::size_t max_sent_whole = 16384;

// The sources of a descent: their tree, its multipoles and its outline.
template <std::size_t D, class Real>
struct OwnSources {
  Tree<D>& tree;
  Buffer<Real>& store;
  Cells outline;
  bool goes_whole;  // to every other rank, unasked
};

// Swaps essential trees for a descent by `job` to these regions of its targets. What arrives is
// appended to the sources, which may move them, and its top cells are added to `roots`. Returns the
// cells that still lack their multipoles, children first.
template <std::size_t D, class Real>
std::vector<Cell> import_essential_trees(Ranks& ranks, ThreadPool& pool, DescentJob<D, Real> job,
                                         const Cells& regions, const OwnSources<D, Real>& own,
                                         Roots& roots);

}  // namespace galsim::fmm
