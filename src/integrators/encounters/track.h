// The paths of a few heavy bodies through one step, as polynomials. Other bodies can then be
// followed in their field, each by itself.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "data/vector3.h"

namespace galsim {

// A body of a close group, or of a track.
struct Member {
  Vector3 position, velocity;
  double gm, radius, softening;
  std::uint32_t row;
};

struct Track {
  static constexpr std::size_t term_count = 10;
  struct Piece {
    double end, dt;  // times count from the start of the step
  };

  void clear() { pieces.clear(), terms.clear(); }

  std::size_t piece_at(double time) const {
    const auto is_before = [&](const Piece& piece) { return std::abs(piece.end) < std::abs(time); };
    return static_cast<std::size_t>(
        std::partition_point(pieces.begin(), pieces.end() - 1, is_before) - pieces.begin());
  }
  // The coefficients of ((time - end) / dt)^power, for the axes of one body after another.
  const double* terms_of(std::size_t piece, std::size_t power) const {
    return terms.data() + (piece * term_count + power) * 3 * bodies.size();
  }
  // Each array takes three values for each body.
  void state_at(double time, double* positions, double* velocities) const {
    const std::size_t piece = piece_at(time), count = 3 * bodies.size();
    const double per_dt = 1 / pieces[piece].dt, s = (time - pieces[piece].end) * per_dt;
    std::fill_n(positions, count, 0.0), std::fill_n(velocities, count, 0.0);
    for (std::size_t power = term_count; power-- > 0;) {
      const double* const term = terms_of(piece, power);
      for (std::size_t c = 0; c < count; ++c) {
        velocities[c] = velocities[c] * s + positions[c] * per_dt;
        positions[c] = positions[c] * s + term[c];
      }
    }
  }

  std::vector<Member> bodies;  // as they are at the start
  std::vector<Piece> pieces;
  std::vector<double> terms;
};

}  // namespace galsim
