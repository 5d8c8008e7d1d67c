// A cell's field at the offset d is the mean of g(|d + y|) over its masses, which lie at -y. With
// G[k] as in radial.h, that is the sum over m and j of
//
//   G[m + j] <(d . y)^m (y . y / 2)^j> / (m! j!)
//
// (Hobson 1892, Proc. London Math. Soc. 24, 55). Each mean is a polynomial of degree m in d, whose
// coefficients are the j-th traces of the moments. So a point needs none of the derivatives of M2L.
#include "forces/fmm/m2p_kernel.h"

#include "forces/fmm/radial.h"
#include "forces/fmm/series.h"
#include "simd/chunks.h"
#include "simd/unrolled.h"

namespace galsim::fmm {
namespace {

template <std::size_t D, class Real, std::size_t order, bool tides>
class PointField {
 public:
  [[gnu::flatten]] static void add(const PointJob<D, Real>& job, PointCache<Real>& cache,
                                   PointGroup<D, Real>& group) {
    const Softening<Real, V> common(job.physics.law, job.physics.softening);
    Real* const slots = cache.coefficients.reserve(cache.slots * slot_size, 0);
    const Real* softening = job.softening;
    for (std::size_t k = 0; k < job.count; ++k) {
      const PointSource<D, Real>& source = job.sources[k];
      const std::size_t slot = source.cell.family % cache.slots;
      if (std::exchange(cache.family[slot], source.cell.family) != source.cell.family)
        prepare(job.tree, source.cell.family, slots + slot * slot_size);
      for (std::size_t at = 0; at < group.vectors * length<V>; at += length<V>) {
        const Radial<V> law(softening ? common.by_lane(job.physics.law, load<V>(softening))
                                      : common);
        if (softening != nullptr) softening += length<V>;
        add_one(source, job.tree.of(source.cell), slots + slot * slot_size + source.cell.lane, law,
                at, group);
      }
    }
  }

 private:
  using V = Vector<Real>;
  using Tree = Multipoles<D, Real>;
  static constexpr std::size_t size = Family<D>::size;
  static constexpr const Terms<D>& term = terms<D>;
  // The moments below this degree are used. A tidal tensor is exact to one order less.
  static constexpr std::size_t degrees = tides ? order - 1 : order, traces = (degrees + 1) / 2;

  // The row at which the coefficients of the j-th trace start.
  static constexpr std::size_t start_of(std::size_t j) {
    return j == 0 ? 0 : start_of(j - 1) + terms_below<D>(degrees - 2 * (j - 1));
  }
  static constexpr std::size_t slot_size = start_of(traces) * size;

  // Row start_of(j) + n gets <y^n (y . y / 2)^j> / j!, for each cell of the family.
  [[gnu::noinline]] static void prepare(const Tree& tree, std::uint32_t family, Real* rows) {
    using Lanes = Chunk<Real, size>;
    for (std::uint32_t lane = 0; lane < size; lane += length<Lanes>, rows += length<Lanes>) {
      Lanes moment[terms_below<D>(degrees)] = {broadcast<Lanes>(1)};
      for_terms<Real, order>(D + 1, terms_below<D>(degrees), [&](std::size_t n) {
        if (tree.stores(n))
          moment[n] = load<Lanes>(tree.of({family, lane}) + Tree::row_of_term(order, n) * size);
      });
      unfold<D, order>(moment);
      for_terms<Real, order>(0, terms_below<D>(degrees), [&](std::size_t n) {
        store(rows + n * size, moment[n] * static_cast<Real>(term.factorial[n]));
      });
      galsim::unrolled<1, traces>([&](auto j) {
        for_terms<Real, order>(0, terms_below<D>(degrees - 2 * j), [&](std::size_t n) {
          Lanes sum = {};
          unrolled(0, D, [&](std::size_t axis) {
            sum += load<Lanes>(rows +
                               (start_of(j - 1) + term.raised[term.raised[n][axis]][axis]) * size);
          });
          store(rows + (start_of(j) + n) * size, sum * (Real{0.5} / j));
        });
      });
    }
  }

  // The monomials' variable is w = d radius t^2, in which each polynomial is of order 1.
  struct Sums {
    V w[D], monomial[terms_below<D>(degrees - 1)];
    V radial[order + 1];
    V value[degrees] = {};  // for each m + j
    V gradient[D] = {}, hessian[terms_below<D>(3)] = {};
  };

  // Differentiates one polynomial so many times. The derivatives go by the numbers of their terms.
  template <std::size_t m, std::size_t times>
  static void differentiate(const Real* coefficient, const V* monomial, V* derivative) {
    const auto add_term = [&](std::size_t n) {
      unrolled(terms_below<D>(times), terms_below<D>(times + 1), [&](std::size_t k) {
        const std::size_t once = term.raised[n][term.axis[k]];
        const Real factor =
            coefficient[(times == 1 ? once : term.raised[once][term.lower[k] - 1]) * size];
        derivative[k] = m == times ? broadcast<V>(factor) : derivative[k] + factor * monomial[n];
      });
    };
    constexpr std::size_t begin = terms_below<D>(m - times), end = terms_below<D>(m - times + 1);
    sizeof(Real) == 4 ? unrolled(begin, end, add_term)
                      : for_terms<Real, order>(begin, end, add_term);
  }

  // Lower derivatives follow from higher ones by Euler's theorem on homogeneous functions.
  template <std::size_t m, std::size_t j>
  static void add_polynomial(const Real* coefficient, V weight, Sums& sums) {
    constexpr std::size_t k = m + j;
    if constexpr (m == 0) {
      sums.value[k] += j == 0 ? weight : weight * coefficient[0];
    } else if constexpr (m + 2 * j > 1) {  // the dipole is 0
      V derivative[terms_below<D>(3)] = {}, value = {};
      differentiate<m, tides && (m > 1) ? 2 : 1>(coefficient, sums.monomial, derivative);
      if constexpr (tides && m > 1) {
        unrolled(0, D * D, [&](std::size_t n) {
          derivative[1 + n / D] +=
              derivative[term.of_tensor(n)] * (sums.w[n % D] * (Real{1} / (m - 1)));
        });
        unrolled(1 + D, terms_below<D>(3), [&](std::size_t n) {
          sums.hessian[n] += weight * sums.radial[k] * derivative[n];
        });
      }
      unrolled(0, D, [&](std::size_t axis) {
        value += derivative[1 + axis] * sums.w[axis];
        sums.gradient[axis] += weight * sums.radial[tides ? k + 1 : k] * derivative[1 + axis];
      });
      sums.value[k] += weight * (Real{1} / m) * value;
    }
  }

  static void add_one(const PointSource<D, Real>& source, const Real* rows,
                      const Real* coefficients, const Radial<V>& law, std::size_t at,
                      PointGroup<D, Real>& group) {
    V offset[D], direction[D], r2 = {};
    unrolled(0, D, [&](std::size_t axis) {
      offset[axis] = load<V>(group.position[axis] + at) - source.centre[axis];
      r2 += offset[axis] * offset[axis];
    });
    using Quick = Math<sizeof(Real) == 4 ? Precision::single : Precision::exact>;
    const V t = rounds_carefully(order) ? 1 / root(law.s2(r2)) : Quick::inverse_root(law.s2(r2));
    const V ratio = rows[Tree::radius * size] * t, mass_t = rows[Tree::mass * size] * t;
    Sums sums;
    law.derivatives(t, sums.radial);
    unrolled(0, D, [&](std::size_t axis) {
      direction[axis] = offset[axis] * t;
      sums.w[axis] = direction[axis] * ratio;
    });
    monomials<D, order>(sums.w, broadcast<V>(1), sums.monomial);
    V weight = broadcast<V>(1);
    galsim::unrolled<0, traces>([&](auto j) {
      galsim::unrolled<0, degrees - 2 * j>(
          [&](auto m) { add_polynomial<m, j>(coefficients + start_of(j) * size, weight, sums); });
      weight *= ratio * ratio;
    });

    // The least terms come first, for the rounding's sake.
    const auto weighted = [&](std::size_t shift) {
      V sum = {};
      unrolled(1, degrees + 1, [&](std::size_t back) {
        sum += sums.value[degrees - back] * sums.radial[degrees - back + shift];
      });
      return sum;
    };
    const auto add_to = [&](std::size_t n, V value) {
      store(group.field[n] + at, load<V>(group.field[n] + at) + value);
    };
    const V once = weighted(1);
    if constexpr (tides) {
      const V twice = weighted(2);
      unrolled(0, D * D, [&](std::size_t n) {
        const std::size_t a = std::min(n / D, n % D), b = std::max(n / D, n % D);
        const V mixed = direction[a] * sums.gradient[b] + direction[b] * sums.gradient[a];
        const V sum = ratio * (ratio * sums.hessian[term.of_tensor(n)] + mixed) +
                      direction[a] * direction[b] * twice;
        add_to(n, mass_t * t * t * (a == b ? sum + once : sum));
      });
    } else {
      add_to(0, mass_t * weighted(0));
      unrolled(0, D, [&](std::size_t axis) {
        add_to(1 + axis, mass_t * t * (ratio * sums.gradient[axis] + direction[axis] * once));
      });
    }
  }
};

}  // namespace

template <Isa isa, std::size_t D, class Real>
M2p<D, Real> m2p_of_order(std::size_t order, bool tides) {
  return with_order<Real>(order, [tides](auto fixed) -> M2p<D, Real> {
    if constexpr (has_tides<Real>(fixed)) {
      if (tides) return PointField<D, Real, fixed, true>::add;
    }
    return PointField<D, Real, fixed, false>::add;
  });
}

template M2p<2, float> m2p_of_order<this_isa, 2, float>(std::size_t, bool);
template M2p<3, float> m2p_of_order<this_isa, 3, float>(std::size_t, bool);
template M2p<2, double> m2p_of_order<this_isa, 2, double>(std::size_t, bool);
template M2p<3, double> m2p_of_order<this_isa, 3, double>(std::size_t, bool);

}  // namespace galsim::fmm
