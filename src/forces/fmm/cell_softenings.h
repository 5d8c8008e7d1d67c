// Fills in the rows that describe the softenings of a cell's particles.
#pragma once

#include <limits>

#include "forces/fmm/expansion_kernel.h"

namespace galsim::fmm {

// From its particles if the cell is a leaf, and otherwise from its children.
template <std::size_t D, class Real>
void summarise_softenings(const Multipoles<D, Real>& tree, Cell cell) {
  constexpr std::size_t size = Family<D>::size;
  const Family<D>& family = tree.families[cell.family];
  const double mass = family.mass[cell.lane];
  const bool has_moments = tree.nodes.are_used() && mass != 0;
  SofteningRange<Real> range{std::numeric_limits<Real>::infinity(), 0};
  SofteningMoments moments;
  const auto include = [&](SofteningRange<Real> part) {
    range = {std::min(range.least, part.least), std::max(range.greatest, part.greatest)};
  };
  for_each_child(tree.families, cell, [&](Cell child) {
    include(tree.softening_range(child));
    if (!has_moments) return;
    moments.add(tree.families[child.family].mass[child.lane] / mass,
                SofteningMoments::from_rows(tree.node_rows_of(child), size));
  });
  const std::size_t first = family.first[cell.lane];
  const std::size_t end = first + (family.is_leaf(cell.lane) ? family.count[cell.lane] : 0);
  for (std::size_t i = first; i < end; ++i) {
    const double length = tree.particles.softening[i] / tree.units.length;
    include({static_cast<Real>(length), static_cast<Real>(length)});
    if (has_moments)
      moments.add(tree.particles.mass[i] / mass, SofteningMoments::of_particle(tree.nodes, length));
  }
  tree.softenings_of(cell)[0] = range.least;
  tree.softenings_of(cell)[size] = range.greatest;
  if (tree.nodes.are_used()) moments.to_rows(tree.node_rows_of(cell), size);
}

}  // namespace galsim::fmm
