#include "forces/tidal_kernel.h"

#include "forces/law_kernels.h"
#include "forces/softenings.h"

namespace galsim {
namespace {

using V = Vector<double>;

// -r f' / f for each law: 3 for Newton's.
template <class M>
V steepness(const UppsalaLaw<M>& law, V r2) {
  const V r = M::scaled_root(r2);
  return 3 * r / (r + law.e);
}
template <class M>
V steepness(const PlummerLaw<M>& law, V r2) {
  return 3 * r2 / (r2 + law.e2);
}
template <class M>
V steepness(const SplineLaw<M>& law, V r2) {
  if (lanes_greater(law.h * law.h, r2) == 0) return V{} + 3;
  const V u = minimum(root(r2) * law.per_h, V{} + 1), v = 1 - u;
  return u < 0.5 ? u * u * (76.8 - 96 * u) / Spline<double>::core_factor(u)
                 : 3 - 64 * (u * v) * (u * v) * (u * v) / Spline<double>::mass_within(v);
}
template <class M>
V steepness(const AustinLaw<M>& law, V r2) {
  return r2 < law.e2 ? V{} : V{} + 3;
}
template <class M>
V steepness(const GatechLaw<M>& law, V r2) {
  return 1 + 2 * r2 / (r2 + law.e * law.e);
}
template <class M>
V steepness(const SudParisLaw<M>& law, V r2) {
  return r2 < law.e2 ? V{} : V{} + 2;
}

// Without G, in the list's units. With `has_core`, f is finite at r = 0 if the pair is softened.
template <class AnyLaw, std::size_t D>
[[gnu::flatten]] std::array<double, D * D> tides_at(const MassList<D, double>& list,
                                                    const Target<D, double>& target,
                                                    bool has_core) {
  const V own_softening = broadcast<V>(target.softening);
  V stretch[D][D] = {}, squeeze = {}, coincident_mass = {};
  for (std::size_t j = 0; j < list.count; j += length<V>) {
    V offset[D], r2 = broadcast<V>(least_r2<double>);
    for (std::size_t axis = 0; axis < D; ++axis) {
      offset[axis] = load<V>(&list.position[axis][j]) - target.position[axis];
      r2 += offset[axis] * offset[axis];
    }
    const V mass = load<V>(&list.mass[j]), softening = load<V>(&list.softening[j]);
    const AnyLaw law(maximum(softening, own_softening));
    // As for potentials, masses that may be the target itself are set aside.
    const auto is_other = (r2 > least_r2<double>) | ((has_core ? softening : V{}) > own_softening);
    coincident_mass += is_other ? V{} : mass;
    const V factor = is_other ? law.factor(mass, r2) : V{};
    const V radial = factor * (steepness(law, r2) / r2);
    squeeze += factor;
    for (std::size_t a = 0; a < D; ++a) {
      for (std::size_t b = 0; b <= a; ++b) stretch[a][b] += radial * offset[a] * offset[b];
    }
  }

  double inward = sum_lanes(squeeze);
  const double others = sum_lanes(coincident_mass) - target.own_mass;
  if (has_core && target.softening > 0 && others != 0) {
    inward += AnyLaw(own_softening).factor(broadcast<V>(others), broadcast<V>(least_r2<double>))[0];
  }
  std::array<double, D * D> tensor;
  for (std::size_t a = 0; a < D; ++a) {
    for (std::size_t b = 0; b <= a; ++b) {
      tensor[a * D + b] = tensor[b * D + a] =
          (sum_lanes(stretch[a][b]) - (a == b ? inward : 0)) * AnyLaw::gain;
    }
  }
  return tensor;
}

}  // namespace

template <Isa isa, std::size_t D>
void add_tides(const TidalSources<D>& sources, const Physics& physics, const Bodies& targets,
               std::size_t begin, std::size_t end, double* tensors) {
  const Units& units = sources.units;
  const double unit = units.acceleration(physics), per_length = 1 / units.length;
  with_any_law<Math<Precision::fine>>(physics.law, 0, [&](auto law) {
    for (std::size_t i = begin; i < end; ++i) {
      Target<D, double> target{};
      for (std::size_t axis = 0; axis < D; ++axis) {
        target.position[axis] = (targets.position[axis][i] - sources.origin[axis]) * per_length;
      }
      target.own_mass = targets.mass != nullptr ? targets.mass[i] / units.mass : 0;
      target.softening = softening_of(targets, i, physics.softening) * per_length;
      const auto tensor = tides_at<decltype(law)>(sources.list, target, physics.law != Law::gatech);
      for (const double value : tensor) *tensors++ += value * unit * per_length;
    }
  });
}

template void add_tides<this_isa>(const TidalSources<2>&, const Physics&, const Bodies&,
                                  std::size_t, std::size_t, double*);
template void add_tides<this_isa>(const TidalSources<3>&, const Physics&, const Bodies&,
                                  std::size_t, std::size_t, double*);

}  // namespace galsim
