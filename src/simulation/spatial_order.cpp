#include "simulation/spatial_order.h"

#include <numeric>

#include "tree/morton.h"

namespace galsim {

SpatialOrder::SpatialOrder(Particles& particles)
    : particles_(particles),
      input_index_(particles.size()),
      spare_index_(particles.size()),
      columns_{&particles.mass},
      spare_(particles.size()) {
  std::iota(input_index_.begin(), input_index_.end(), 0U);
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
    columns_.push_back(&particles.position[axis]);
    columns_.push_back(&particles.velocity[axis]);
  }
}

void SpatialOrder::refresh(ThreadPool& pool) {
  particles_.dim == 2 ? refresh_in<2>(pool) : refresh_in<3>(pool);
}

template <std::size_t D>
void SpatialOrder::refresh_in(ThreadPool& pool) {
  const Bodies bodies = particles_.bodies();
  const KeyFormat<D> format(bodies.count);
  const Box<D> bounds = bounding_box<D>(pool, bodies);
  const Cube<D> unit{{}, 1}, root = bounds.lies_in(unit) ? unit : bounds.cube();
  std::uint64_t* keys = keys_.reserve(2 * bodies.count);
  pool.for_ranges(bodies.count, streaming_range, [&](std::size_t begin, std::size_t end) {
    format.encode(
        bodies, root, [](std::size_t k) { return k; }, keys, begin, end);
  });
  sort_(pool, keys, keys + bodies.count, bodies.count);

  const auto reorder = [&](auto& column, auto& spare) {
    pool.for_ranges(bodies.count, streaming_range, [&](std::size_t begin, std::size_t end) {
      for (std::size_t k = begin; k < end; ++k) spare[k] = column[format.index(keys[k])];
    });
    column.swap(spare);
  };
  for (std::vector<double>* column : columns_) reorder(*column, spare_);
  reorder(input_index_, spare_index_);
}

void SpatialOrder::restore_input_order() {
  for (std::vector<double>* column : columns_) {
    for (std::size_t k = 0; k < spare_.size(); ++k) spare_[input_index_[k]] = (*column)[k];
    column->swap(spare_);
  }
  std::iota(input_index_.begin(), input_index_.end(), 0U);
}

}  // namespace galsim
