#include "forces/fmm/expansion_kernel.h"

#include <limits>

#include "forces/fmm/series.h"
#include "simd/sibling_lanes.h"

namespace galsim::fmm {
namespace {

template <std::size_t D, class Real, std::size_t order>
class Expansions {
 public:
  static Operations<D, Real> operations() {
    return {order, compute_multipoles, m2l_of_order<this_isa, D, Real>(order), l2l, l2p, l2p_tides};
  }

 private:
  using Tree = Multipoles<D, Real>;
  static constexpr std::size_t size = Family<D>::size;
  static constexpr const Terms<D>& term = terms<D>;
  static constexpr std::size_t local_terms = terms_below<D>(order + 1);
  // A moment of the full order would affect only the potential, so it is left out.
  static constexpr std::size_t moment_terms = terms_below<D>(order);
  static constexpr std::size_t first_moment = D + 1;

  template <class Body>
  [[gnu::always_inline]] static void repeat(std::size_t begin, std::size_t end, const Body& body) {
    for_terms<Real, order>(begin, end, body);
  }

  static double inverse_or_zero(double value) {
    return std::abs(value) >= std::numeric_limits<double>::min() ? 1 / value : 0;
  }

  // Moments are sums of mass * (centre - position)^n / n!, over lanes of particles or children.
  template <class V>
  static void store_moments(const V (&sums)[moment_terms], Real radius, const Tree& tree,
                            Real* cell) {
    Real mean_r2 = 0, norm2 = 0;  // the trace and the squared norm of the second moments
    Real moments[moment_terms] = {};
    repeat(first_moment, moment_terms, [&](std::size_t n) {
      const Real moment = moments[n] = sum_lanes(sums[n]);
      if (term.degree[n] != 2) return;
      const bool is_diagonal = term.power[n][term.axis[n]] == 2;
      if (is_diagonal) mean_r2 += 2 * moment;
      norm2 += (is_diagonal ? 4 : 2) * moment * moment;
    });
    fold<D, order>(moments);
    repeat(first_moment, moment_terms, [&](std::size_t n) {
      if (tree.stores(n)) cell[Tree::row_of_term(order, n) * size] = moments[n];
    });
    cell[Tree::radius * size] = radius;
    // In units of the radius, the mean of r^order is at most the mean of r^2.
    cell[Tree::spread * size] =
        order > 2 ? radius * std::pow(std::abs(mean_r2), Real{1} / Real{order}) : radius;
    const Real trace2 = mean_r2 * mean_r2;
    cell[Tree::anisotropy * size] =
        trace2 > 0 ? std::sqrt(std::abs(3 * norm2 / trace2 - 1) / 2) : 1;
  }

  [[gnu::flatten]] static void p2m(const Tree& tree, Cell cell) {
    using Wide = Vector<double>;
    using V = Vector<Real, length<Wide>>;
    const Family<D>& family = tree.families[cell.family];
    const std::size_t first = family.first[cell.lane];
    const std::size_t count = family.width[cell.lane] > 0 ? family.count[cell.lane] : 0;
    const double per_length = 1 / tree.units.length;
    const auto inside = [&](std::size_t k, Wide values) {
      return lane_numbers<Wide>() < static_cast<double>(count - k) ? values : Wide{};
    };
    const auto offset = [&](std::size_t k, std::size_t axis) {
      const Wide position = load<Wide>(tree.particles.position[axis] + first + k);
      return inside(k, family.centre_of_mass[axis][cell.lane] - position) * per_length;
    };

    Wide farthest2 = {};
    for (std::size_t k = 0; k < count; k += length<V>) {
      Wide r2 = {};
      for (std::size_t axis = 0; axis < D; ++axis) r2 += offset(k, axis) * offset(k, axis);
      farthest2 = maximum(farthest2, r2);
    }
    const double radius = std::sqrt(largest_lane(farthest2)), per_radius = inverse_or_zero(radius);
    const double per_mass = inverse_or_zero(family.mass[cell.lane]);

    V sums[moment_terms] = {};
    for (std::size_t k = 0; k < count; k += length<V>) {
      V u[D], moments[moment_terms];
      for (std::size_t axis = 0; axis < D; ++axis) {
        u[axis] = convert<Real>(offset(k, axis) * per_radius);
      }
      const Wide share = inside(k, load<Wide>(tree.particles.mass + first + k)) * per_mass;
      monomials<D, order>(u, convert<Real>(share), moments);
      repeat(first_moment, moment_terms, [&](std::size_t n) { sums[n] += moments[n]; });
    }
    store_moments(sums, static_cast<Real>(radius), tree, tree.of(cell));
  }

  // The lesser of two bounds: the children's spheres, and the farthest corner of the box (Dehnen
  // 2002, eq. 9).
  static double parent_radius(const Tree& tree, Cell cell) {
    const Family<D>& family = tree.families[cell.family];
    const std::uint32_t number = family.children[cell.lane];
    double corner2 = 0, spheres = 0, distance2[size] = {};
    for (std::size_t axis = 0; axis < D; ++axis) {
      const double centre = family.centre_of_mass[axis][cell.lane];
      const double reach =
          (std::abs(centre - family.centre[axis][cell.lane]) + family.width[cell.lane] / 2) /
          tree.units.length;
      corner2 += reach * reach;
      for (std::size_t child = 0; child < size; ++child) {
        const double offset =
            (tree.families[number].centre_of_mass[axis][child] - centre) / tree.units.length;
        distance2[child] += offset * offset;
      }
    }
    for (std::uint32_t child = 0; child < size; ++child) {
      Real* values = tree.of({number, child});
      if ((tree.families[number].occupied >> child & 1) != 0) {
        spheres = std::max(spheres, std::sqrt(distance2[child]) + values[Tree::radius * size]);
      } else {
        for (std::size_t k = 0; k < tree.stride; k += size) values[k] = 0;
      }
    }
    return std::min(spheres, std::sqrt(corner2));
  }

  // The children's centres from their parent's, in units of its radius; 0 for empty ones.
  template <class V>
  static void child_offsets(const Tree& tree, Cell cell, std::size_t lane, double radius,
                            V (&offsets)[D]) {
    const Family<D>& family = tree.families[cell.family];
    const Family<D>& children = tree.families[family.children[cell.lane]];
    const double scale = inverse_or_zero(radius * tree.units.length);
    for (std::size_t axis = 0; axis < D; ++axis) {
      const V offset = scaled_offsets<V>(children.centre_of_mass[axis] + lane,
                                         family.centre_of_mass[axis][cell.lane], scale);
      offsets[axis] = lane_mask<V>(children.occupied >> lane) ? offset : V{};
    }
  }

  // The children's radii over their parent's, which rounds to 0 far within the softening.
  template <class V>
  static V radius_ratios(const Real* children, Real radius) {
    return radius > 0 ? load<V>(children + Tree::radius * size) / radius : V{};
  }

  // A shift multiplies the polynomial of the moments by exp(u . x). This is Horner's rule for that.
  template <class V>
  static void shift_moments(const V (&own)[moment_terms], const V (&u)[D],
                            V (&moved)[moment_terms]) {
    V over[order + 1][D];
    fractions(u, over);
    moved[0] = own[0];
    repeat(1, order, [&](std::size_t degree) {
      const std::size_t count = terms_below<D>(degree + 1);
      repeat(1, count, [&](std::size_t back) {
        const std::size_t n = count - back;
        V sum = own[n];
        unrolled(0, D, [&](std::size_t axis) {
          if (term.power[n][axis] > 0)
            sum += over[order - degree][axis] * moved[term.lowered[n][axis]];
        });
        moved[n] = sum;
      });
    });
  }

  [[gnu::flatten]] static void m2m(const Tree& tree, Cell cell) {
    using V = Chunk<Real, size>;
    const Family<D>& family = tree.families[cell.family];
    const std::uint32_t number = family.children[cell.lane];
    const double radius = parent_radius(tree, cell);
    V sums[moment_terms] = {};
    for (std::uint32_t lane = 0; lane < size; lane += length<V>) {
      const Real* children = tree.of({number, lane});
      V u[D], scale[order], own[moment_terms] = {broadcast<V>(1)}, moved[moment_terms];
      child_offsets(tree, cell, lane, -radius, u);
      powers(broadcast<V>(1), radius_ratios<V>(children, static_cast<Real>(radius)), scale, order);
      repeat(first_moment, moment_terms, [&](std::size_t n) {
        if (!tree.stores(n)) return;
        own[n] = load<V>(children + Tree::row_of_term(order, n) * size) * scale[term.degree[n]];
      });
      unfold<D, order>(own);
      shift_moments(own, u, moved);
      const V share = scaled_offsets<V>(tree.families[number].mass + lane, 0,
                                        inverse_or_zero(family.mass[cell.lane]));
      repeat(first_moment, moment_terms, [&](std::size_t n) { sums[n] += moved[n] * share; });
    }
    store_moments(sums, static_cast<Real>(radius), tree, tree.of(cell));
  }

  static void compute_multipoles(const Tree& tree, Cell cell) {
    const Family<D>& family = tree.families[cell.family];
    const bool is_parent = family.children[cell.lane] != 0;
    is_parent ? m2m(tree, cell) : p2m(tree, cell);
    Real* values = tree.of(cell);
    values[Tree::mass * size] = static_cast<Real>(family.mass[cell.lane] / tree.units.mass);
    values[Tree::parent_radius * size] = is_parent ? values[Tree::radius * size] : -1;
  }

  // Moves the series one axis at a time, which takes far fewer operations than all at once.
  template <class V>
  static void shift_local(const V (&u)[D], Real radius, V (&moved)[local_terms]) {
    V over[order + 1][D];
    fractions(u, over);
    unrolled(0, D, [&](std::size_t axis) {
      V power[order + 1] = {broadcast<V>(1)};
      unrolled(1, order + 1, [&](std::size_t k) { power[k] = power[k - 1] * over[k][axis]; });
      repeat(0, terms_below<D>(order), [&](std::size_t n) {
        V change = {};
        std::size_t higher = n;
        repeat(1, order + 1 - term.degree[n], [&](std::size_t k) {
          higher = term.raised[higher][axis];
          change = k == 1 ? power[k] * moved[higher] : change + power[k] * moved[higher];
        });
        moved[n] += n == 0 ? radius * change : change;
      });
    });
  }

  [[gnu::flatten]] static void l2l(const Tree& tree, Cell cell, Local<Real> local,
                                   Real* __restrict children) {
    using V = Chunk<Real, size>;
    const std::uint32_t number = tree.families[cell.family].children[cell.lane];
    for (std::uint32_t lane = 0; lane < size; lane += length<V>) {
      V u[D], scale[order], moved[local_terms];
      child_offsets(tree, cell, lane, local.radius, u);
      repeat(0, local_terms,
             [&](std::size_t n) { moved[n] = broadcast<V>(local.terms[n * size]); });
      shift_local(u, local.radius, moved);
      store(children + lane, moved[0]);
      powers(broadcast<V>(1), radius_ratios<V>(tree.of({number, lane}), local.radius), scale,
             order);
      repeat(1, local_terms, [&](std::size_t n) {
        store(children + n * size + lane, moved[n] * scale[term.degree[n] - 1]);
      });
    }
  }

  // The first `count` terms of a series, at the offset that has these monomials. which(k) is the
  // local term that goes with monomial k. The least come first, for the rounding's sake.
  template <class V, class Which>
  static V series(Local<Real> local, std::size_t first, std::size_t count, const V* monomial,
                  const Which& which) {
    V sum = {};
    repeat(first, count, [&](std::size_t step) {
      const std::size_t k = count + first - 1 - step;
      sum += local.terms[which(k) * size] * monomial[k];
    });
    return sum;
  }

  // The monomials of the scaled offsets of a leaf's particles, from particle `first` on.
  template <class V>
  static void particle_monomials(const Tree& tree, Cell cell, std::size_t first, double scale,
                                 V (&monomial)[local_terms]) {
    V u[D];
    for (std::size_t axis = 0; axis < D; ++axis) {
      u[axis] =
          scaled_offsets<V>(tree.particles.position[axis] + first,
                            tree.families[cell.family].centre_of_mass[axis][cell.lane], scale);
    }
    monomials<D, order>(u, broadcast<V>(1), monomial);
  }

  [[gnu::flatten]] static void l2p_tides(const Tree& tree, Cell cell, Local<Real> local,
                                         const Physics& physics, double* tensors) {
    if constexpr (has_tides<Real>(order)) {
      using V = Vector<Real>;
      const Family<D>& family = tree.families[cell.family];
      const std::size_t first = family.first[cell.lane], count = family.count[cell.lane];
      const double scale = inverse_or_zero(local.radius * tree.units.length);
      const double acceleration = tree.units.acceleration(physics);
      for (std::size_t k = 0; k < count; k += length<V>) {
        V monomial[local_terms], second[terms_below<D>(3)];
        particle_monomials(tree, cell, first + k, scale, monomial);
        for (std::size_t n = 1 + D; n < terms_below<D>(3); ++n) {
          second[n] = series(local, 0, terms_below<D>(order - 1), monomial, [n](std::size_t m) {
            return term.raised[term.raised[m][term.axis[n]]][term.lower[n] - 1];
          });
        }
        for (std::size_t lane = 0; lane < std::min(length<V>, count - k); ++lane) {
          for (std::size_t n = 0; n < D * D; ++n) {
            *tensors++ += second[term.of_tensor(n)][lane] * acceleration * scale;
          }
        }
      }
    }
  }

  [[gnu::flatten]] static void l2p(const Tree& tree, Cell cell, Local<Real> local,
                                   const GroupJob<D>& job, typename GroupField<D>::Value* values) {
    using V = Vector<Real>;
    const Family<D>& family = tree.families[cell.family];
    const std::size_t first = family.first[cell.lane], count = family.count[cell.lane];
    const double scale = inverse_or_zero(local.radius * tree.units.length);
    const double acceleration = tree.units.acceleration(job.physics);
    const double potential = -tree.units.potential(job.physics);
    for (std::size_t k = 0; k < count; k += length<V>) {
      V monomial[local_terms], gradient[D];
      particle_monomials(tree, cell, first + k, scale, monomial);
      unrolled(0, D, [&](std::size_t axis) {
        gradient[axis] = series(local, 0, terms_below<D>(order), monomial,
                                [axis](std::size_t m) { return term.raised[m][axis]; });
      });
      V minus_potential = {};
      if (job.potentials) {
        const V change = series(local, 1, local_terms, monomial, [](std::size_t m) { return m; });
        minus_potential = local.terms[0] + local.radius * change;
      }
      for (std::size_t lane = 0; lane < std::min(length<V>, count - k); ++lane) {
        for (std::size_t axis = 0; axis < D; ++axis) {
          values[k + lane].acceleration[axis] += gradient[axis][lane] * acceleration;
        }
        values[k + lane].potential += minus_potential[lane] * potential;
      }
    }
  }
};

}  // namespace

template <Isa isa, std::size_t D, class Real>
Operations<D, Real> operations_of_order(std::size_t order) {
  return with_order<Real>(order,
                          [](auto fixed) { return Expansions<D, Real, fixed>::operations(); });
}

template Operations<2, float> operations_of_order<this_isa>(std::size_t);
template Operations<3, float> operations_of_order<this_isa>(std::size_t);
template Operations<2, double> operations_of_order<this_isa>(std::size_t);
template Operations<3, double> operations_of_order<this_isa>(std::size_t);

}  // namespace galsim::fmm
