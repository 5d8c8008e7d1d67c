// The particles of a job where they live, with their threads and their solver. This class holds all
// of them in one process; cluster/ has one that holds an MPI rank's share.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "data/rows.h"
#include "integrators/shared_rows.h"
#include "integrators/system.h"
#include "parallel/ranks.h"
#include "particle_files.h"
#include "solver.h"
#include "spread.h"

namespace galsim {

// Every rank makes the same calls in the same order. A particle's "index" is its place among all
// the particles in input order, and its "row" is its place on its own rank.
class Domain : public Layout {
 public:
  // Some consecutive particles of the input, and their part of a field.
  using Sink = std::function<void(const Particles& chunk, const Field& field)>;
  // The same, from particle `first` on.
  using PlacedSink =
      std::function<void(std::size_t first, const Particles& chunk, const Field& field)>;
  // Rank boundaries, as cumulative fractions of the particles along the Morton curve. Those at 0
  // are for all the particles, and those at k for levels of block steps with about 1 / 2^k of them.
  using Boundaries = std::map<std::size_t, std::vector<double>>;

  virtual Ranks& ranks() { return lone_rank_; }
  void together(const std::function<void()>& action) final { ranks().together(action); }

  // Takes this rank's share of the input. Without `with_motion` it keeps only what forces need.
  virtual void load(ParticleReader& input, bool with_motion);
  // That share, in the order of the input.
  virtual Particles& particles() { return particles_; }
  // The types and texts of all the particles, by index. Only the first rank has them.
  virtual Labels& labels() { return particles_; }
  virtual std::size_t count() const { return particles_.size(); }
  std::size_t index_of(std::size_t row) const;
  std::optional<std::size_t> row_of(std::size_t index);

  // Gives the particles the ids 1 to N, unless they have some.
  virtual void number_particles();
  virtual void remove(const Rows& indices) { erase_rows(particles_, indices); }

  // Chooses the force method for the particles as they are now. The first call also makes the
  // threads and the system. Throws an Error if the options or the particles are not usable.
  // The potentials go by `for_potentials`, if that is given. With a dominant mass, the heaviest
  // bodies are summed directly under any method.
  void start_solver(const SolverOptions& options,
                    const std::optional<SolverOptions>& for_potentials = {},
                    bool has_dominant_mass = false);
  // Frees all three, and so anything that a failed step has left in them.
  void stop_solver();
  System& system() { return *system_; }
  Processor& processor() { return *processor_; }
  Method method() const { return method_; }
  // Throws an Error that names a particle so far out that the others' forces are lost.
  void require_resolved(double softening);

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
  virtual Boundaries boundaries() const { return {}; }
  virtual void restore_boundaries(const Boundaries& /*boundaries*/) {}
  virtual Spread spread() { return {}; }

 private:
  Ranks lone_rank_;
  Particles particles_;
  Method method_ = Method::automatic;
  std::unique_ptr<Processor> processor_;
  std::unique_ptr<ForceMethod> self_gravity_, for_potentials_;
  std::unique_ptr<System> system_;
};

// Frees all but the positions, masses and softenings.
void drop_motion(Particles& particles);

}  // namespace galsim
