#pragma once

namespace galsim {

// It rises from 0 at x = 0 to 1 at x = 1, with two continuous derivatives. V is a number, or a
// vector of them.
template <class V>
[[gnu::always_inline]] inline V smooth_step(V x) {
  const V zero{}, y = x > 0 ? (x < 1 ? x : zero + 1) : zero;
  return y * y * y * (10 + y * (6 * y - 15));
}

}  // namespace galsim
