// The changeover function, which splits a pair's force into a near part for an exact integrator
// and a far part for kicks (Chambers 1999, MNRAS 304, 793). The split depends smoothly on the
// distance alone, so the map stays reversible, and a list of close pairs may have too many in it.
#pragma once

namespace galsim {

// The far share of the force at u = distance / changeover radius, for a number or a vector. It is 0
// up to u = 0.1, so that a tight binary gets no kicks from within, and 1 from u = 1 on.
template <class V>
V far_share(V u) {
  const V zero{}, raw = (u - 0.1) * (1 / 0.9), y = raw > 0 ? (raw < 1 ? raw : zero + 1) : zero;
  return y * y * y * (10 + y * (6 * y - 15));
}

}  // namespace galsim
