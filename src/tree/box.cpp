#include "tree/box.h"

#include <cmath>

#include "galsim_error.h"

namespace galsim {

template <std::size_t D>
Box<D> bounding_box(const Points& points, std::size_t begin, std::size_t end) {
  // Two boxes, for even and odd points, halve the chains of dependent comparisons.
  Box<D> even, odd;
  for (std::size_t i = begin; i < end; i += 2) {
    for (std::size_t axis = 0; axis < D; ++axis) {
      even.include(axis, points.position[axis][i]);
      odd.include(axis, points.position[axis][std::min(i + 1, end - 1)]);
    }
  }
  even.include(odd);
  return even;
}

template <std::size_t D>
Box<D> bounding_box(ThreadPool& pool, const Points& points) {
  const Box<D> box = pool.reduce<Box<D>>(
      points.count,
      [&](std::size_t begin, std::size_t end) { return bounding_box<D>(points, begin, end); },
      [](Box<D>& whole, const Box<D>& part) { whole.include(part); });
  if (!std::isfinite(box.longest_side())) {
    throw Error("the particles are further apart than a double can hold");
  }
  return box;
}

template Box<2> bounding_box(const Points&, std::size_t, std::size_t);
template Box<3> bounding_box(const Points&, std::size_t, std::size_t);
template Box<2> bounding_box(ThreadPool&, const Points&);
template Box<3> bounding_box(ThreadPool&, const Points&);

}  // namespace galsim
