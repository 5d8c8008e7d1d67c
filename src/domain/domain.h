// Where a job's particles live. This one holds them all; cluster/ has one that holds a rank's
// share.
#pragma once

#include <functional>
#include <map>
#include <vector>

#include "integrators/shared_rows.h"
#include "integrators/system.h"
#include "parallel/ranks.h"
#include "particle_files.h"
#include "spread.h"

namespace galsim {

// Every rank makes the same calls in the same order.
class Domain : public Layout {
 public:
  // Some consecutive particles of the input, and their part of a field.
  using Sink = std::function<void(const Particles& chunk, const Field& field)>;
  // The same, from particle `first` on.
  using PlacedSink =
      std::function<void(std::size_t first, const Particles& chunk, const Field& field)>;
  // Rank boundaries, as cumulative fractions of the particles along the Morton curve. Those at 0
  // are for all the particles, and those at k for levels of block steps with about 1 / 2^k of them.
  using Cuts = std::map<std::size_t, std::vector<double>>;

  virtual Ranks& ranks() { return lone_rank_; }
  void together(const std::function<void()>& action) final { ranks().together(action); }

  // Takes this rank's share of the input. Without `with_motion` it keeps only what forces need.
  virtual void load(ParticleReader& input, bool with_motion);
  // That share, in the order of the input.
  virtual Particles& particles() { return particles_; }
  // Hands `sink`, on the first rank only, all the particles and any accelerations in `field`.
  virtual void stream(const Field& field, const Sink& sink) { sink(particles_, field); }
  // The same, in turn on each of the first few ranks.
  virtual void stream_to(std::size_t /*writers*/, const Field& field, const PlacedSink& sink) {
    sink(0, particles_, field);
  }
  // Null on a single rank.
  virtual SharedRows* shared_rows() { return nullptr; }

  // They move with the work, so a checkpoint keeps them. Those for another number of ranks are
  // ignored.
  virtual Cuts cuts() const { return {{0, {}}}; }
  virtual void restore_cuts(const Cuts& /*cuts*/) {}
  virtual Spread spread() { return {}; }

 private:
  Ranks lone_rank_;
  Particles particles_;
};

// Frees all but the positions, masses and softenings.
void drop_motion(Particles& particles);

}  // namespace galsim
