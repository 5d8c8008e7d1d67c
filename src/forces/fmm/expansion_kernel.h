// The operations of the multipole method, in Cartesian Taylor series (Dehnen 2002, J. Comput. Phys.
// 179, 27): particles to multipole moments (P2M), those to a parent's (M2M), to a local expansion
// (M2L), that to a child's (L2L), and to particles (L2P).
//
// Moments and local expansions are about a cell's centre of mass, in units of its radius, so float
// serves at any level of the tree.
#pragma once

#include <cstddef>

#include "forces/fmm/m2l_kernel.h"
#include "forces/fmm/softening_errors.h"
#include "forces/fmm/softening_nodes.h"
#include "forces/fmm/terms.h"
#include "forces/group_kernel.h"
#include "forces/units.h"
#include "parallel/buffer.h"
#include "simd/isa.h"
#include "tree/family.h"

namespace galsim::fmm {

// The multipoles of a tree. Each family has the rows below, and each row has a lane for each child.
template <std::size_t D, class Real>
struct Multipoles {
  enum Row : std::size_t {
    mass,
    radius,         // of a sphere that holds all the particles
    spread,         // a lesser radius, that tells how large the neglected moments are
    anisotropy,     // the traceless share of the quadrupole: 0 if round, 1/2 if flat, 1 on a line
    parent_radius,  // the radius if the cell has children, otherwise -1
    quadrupole,     // and on: the moments from degree 2, per unit mass, after fold()
  };
  // The traceless moments come first. Without softening, only the quadrupole's trace follows.
  static constexpr std::size_t row_of_term(std::size_t order, std::size_t n) {
    const std::size_t before = terms<D>.is_traceless(n) ? 0 : order * order;
    return quadrupole + before + terms<D>.rank[n] - (D + 1);
  }
  static constexpr std::size_t rows(std::size_t order, bool is_traceless) {
    return quadrupole + (is_traceless ? order * order + 1 : terms_below<D>(order)) - (D + 1);
  }

  // The trace of the quadrupole tells a parent's spread, so that one is always kept.
  bool stores(std::size_t n) const {
    return !is_traceless || terms<D>.is_traceless(n) || terms<D>.degree[n] == 2;
  }

  // A cell's value in row k is k * Family::size further on.
  Real* of(Cell cell) const { return data + cell.family * stride + cell.lane; }
  // If the particles have softenings, the last two rows hold the least and the greatest.
  Real* softenings_of(Cell cell) const { return of(cell) + stride - 2 * Family<D>::size; }
  // If the nodes are used, the rows of the SofteningMoments come before those two.
  std::size_t first_node_row() const {
    return stride / Family<D>::size - 2 - SofteningMoments::rows;
  }
  Real* node_rows_of(Cell cell) const { return of(cell) + first_node_row() * Family<D>::size; }
  SofteningRange<Real> softening_range(Cell cell) const {
    if (particles.softening == nullptr) return {0, 0};
    return {softenings_of(cell)[0], softenings_of(cell)[Family<D>::size]};
  }

  const Family<D>* families = nullptr;
  Bodies particles;  // in tree order
  Units units;
  Real* data = nullptr;
  std::size_t stride = 0;
  bool is_traceless = false;
  SofteningNodes nodes{};  // in the units of the tree
};

// Whether this order has kernels for tidal tensors.
constexpr std::size_t least_tidal_order = 6, max_tidal_order_in_float = 8;
template <class Real>
constexpr bool has_tides(std::size_t order) {
  return order >= least_tidal_order && (sizeof(Real) == 8 || order <= max_tidal_order_in_float);
}

template <std::size_t D, class Real>
struct Operations {
  // Forces are exact to this order less one, in the sum of both cells' radii over their distance.
  std::size_t order;
  // Fills in a cell's multipoles, by P2M or M2M.
  void (*compute_multipoles)(const Multipoles<D, Real>& tree, Cell cell);
  M2l<D, Real> m2l;
  void (*l2l)(const Multipoles<D, Real>& tree, Cell cell, Local<Real> local, Real* children);
  // Adds the field at a leaf's particles to `values`.
  void (*l2p)(const Multipoles<D, Real>& tree, Cell cell, Local<Real> local, const GroupJob<D>& job,
              typename GroupField<D>::Value* values);
  // Adds their D by D tidal tensors likewise, if has_tides(order). The leaf's radius must not
  // be 0.
  void (*l2p_tides)(const Multipoles<D, Real>& tree, Cell cell, Local<Real> local,
                    const Physics& physics, double* tensors);
};

// Float has orders 2 to 6, 8 and 10, and double the even ones from 4 to 12. Returns the first that
// is at least `order`.
constexpr std::size_t max_float_order = 10;
template <Isa isa, std::size_t D, class Real>
Operations<D, Real> operations_of_order(std::size_t order);

}  // namespace galsim::fmm
