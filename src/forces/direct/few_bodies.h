// The direct sum for a few masses and any number of tracers, at several moments in one call. With
// so few, the general sum spends most of its time getting ready.
#pragma once

#include <vector>

#include "forces/direct/few_kernel.h"
#include "forces/force_method.h"

namespace galsim {

class FewBodies {
 public:
  FewBodies(const Physics& physics, Isa isa) : physics_(physics), isa_(isa) {}

  // Takes the places from which the bodies will be displaced. False if too many have mass, or if
  // they have softenings of their own.
  bool start_from(const Bodies& bodies);

  // Roots and quotients are correctly rounded.
  void accelerate(ThreadPool& pool, const Samples* displacement, Samples* acceleration) const;

 private:
  template <std::size_t D>
  void accelerate_in(ThreadPool& pool, const Samples* displacement, Samples* acceleration) const;

  Physics physics_;
  Isa isa_;
  std::size_t dim_ = 3;
  FewList list_;
  std::vector<double> start_;
  std::vector<std::uint32_t> tracers_;
};

}  // namespace galsim
