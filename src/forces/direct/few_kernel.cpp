#include "forces/direct/few_kernel.h"

#include "forces/direct/few_samples.h"
#include "forces/law_kernels.h"

namespace galsim {
namespace {

using Exact = Math<Precision::exact>;

// A body in the kernels' units.
template <std::size_t D>
struct Moving {
  void take(const FewList& list, const Samples* displacements, std::size_t body) {
    for (std::size_t axis = 0; axis < D; ++axis) {
      start[axis] = list.start[body * D + axis];
      displacement[axis] = load_samples(displacements[body * D + axis]) * list.per_length;
      acceleration[axis] = SamplePack{};
    }
  }

  void put(Samples* accelerations, std::size_t body, double unit) const {
    for (std::size_t axis = 0; axis < D; ++axis) {
      store_samples(accelerations[body * D + axis], acceleration[axis] * unit);
    }
  }

  SamplePack displacement[D], acceleration[D];
  double start[D];
};

// Calls use(axis, the acceleration of `target` if `source` had unit mass). Starts and displacements
// are subtracted apart, so that a close pair far from the origin loses no digits.
template <class Law, std::size_t D, class Use>
void attract(const Law& law, const Moving<D>& target, const Moving<D>& source, const Use& use) {
  SamplePack offset[D];
  for (std::size_t axis = 0; axis < D; ++axis) {
    offset[axis] = (source.displacement[axis] - target.displacement[axis]) +
                   (source.start[axis] - target.start[axis]);
  }
  const SamplePack factor = law.factor(broadcast<Exact::V>(Law::gain), squared_length(offset));
  for (std::size_t axis = 0; axis < D; ++axis) use(axis, factor * offset[axis]);
}

template <std::size_t D, class Law>
[[gnu::flatten]] void sum_pairs(const Law law, const FewList& list, const Samples* displacement,
                                Samples* acceleration) {
  Moving<D> bodies[max_few_sources];
  const std::size_t count = list.source_count;
  for (std::size_t i = 0; i < count; ++i) bodies[i].take(list, displacement, list.source[i]);
  // From the last to the first: a star is usually first, and its large term is best added last.
  for (std::size_t i = count; i-- > 0;) {
    Moving<D>& own = bodies[i];
    SamplePack sum[D] = {};
    for (std::size_t j = i + 1; j < count; ++j) {
      attract(law, own, bodies[j], [&](std::size_t axis, const SamplePack& pull) {
        sum[axis] = sum[axis] + pull * list.mass[j];
        bodies[j].acceleration[axis] = bodies[j].acceleration[axis] - pull * list.mass[i];
      });
    }
    for (std::size_t axis = 0; axis < D; ++axis) own.acceleration[axis] = sum[axis];
  }
  for (std::size_t i = 0; i < count; ++i) {
    bodies[i].put(acceleration, list.source[i], list.acceleration_unit);
  }
}

template <std::size_t D, class Law>
[[gnu::flatten]] void sum_tracers(const Law law, const FewList& list, const std::uint32_t* tracers,
                                  std::size_t count, const Samples* displacement,
                                  Samples* acceleration) {
  Moving<D> sources[max_few_sources];
  for (std::size_t j = 0; j < list.source_count; ++j) {
    sources[j].take(list, displacement, list.source[j]);
  }
  for (std::size_t k = 0; k < count; ++k) {
    Moving<D> own;
    own.take(list, displacement, tracers[k]);
    for (std::size_t j = list.source_count; j-- > 0;) {
      attract(law, own, sources[j], [&](std::size_t axis, const SamplePack& pull) {
        own.acceleration[axis] = own.acceleration[axis] + pull * list.mass[j];
      });
    }
    own.put(acceleration, tracers[k], list.acceleration_unit);
  }
}

}  // namespace

template <Isa isa, std::size_t D>
void few_pairs(const FewList& list, const Samples* displacement, Samples* acceleration) {
  with_any_law<Exact>(list.law, list.softening, [&](const auto& law) {
    sum_pairs<D>(law, list, displacement, acceleration);
  });
}

template <Isa isa, std::size_t D>
void few_tracers(const FewList& list, const std::uint32_t* tracers, std::size_t count,
                 const Samples* displacement, Samples* acceleration) {
  with_any_law<Exact>(list.law, list.softening, [&](const auto& law) {
    sum_tracers<D>(law, list, tracers, count, displacement, acceleration);
  });
}

template void few_pairs<this_isa, 2>(const FewList&, const Samples*, Samples*);
template void few_pairs<this_isa, 3>(const FewList&, const Samples*, Samples*);
template void few_tracers<this_isa, 2>(const FewList&, const std::uint32_t*, std::size_t,
                                       const Samples*, Samples*);
template void few_tracers<this_isa, 3>(const FewList&, const std::uint32_t*, std::size_t,
                                       const Samples*, Samples*);

}  // namespace galsim
