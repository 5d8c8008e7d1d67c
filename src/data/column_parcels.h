// Particles in a parcel for another rank.
#pragma once

#include "columns.h"
#include "parallel/parcel.h"

namespace galsim {

inline void put_columns(Parcel& parcel, const Schema& schema, const Particles& particles) {
  const auto put = [&](const std::string& /*name*/, const auto& column) {
    parcel.put_list(column);
  };
  for_each_column(schema, put, particles);
}

inline void get_columns(Parcel& parcel, const Schema& schema, Particles& particles) {
  const auto get = [&](const std::string& /*name*/, auto& column) {
    column = parcel.get_list<std::decay_t<decltype(column)>>();
  };
  particles.dim = schema.dim;
  for_each_column(schema, get, particles);
}

}  // namespace galsim
