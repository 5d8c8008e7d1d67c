// All the forces on a system beside its self-gravity.
#pragma once

#include "external_field.h"
#include "force_term.h"
#include "parallel/thread_pool.h"

namespace galsim {

MovingBodies moving_bodies(const Particles& particles);
// Views of some consecutive rows.
MovingBodies rows_of(MovingBodies bodies, std::size_t begin, std::size_t end);
Field rows_from(Field field, std::size_t begin);

// Any number of threads gives the same bits.
class OtherForces {
 public:
  enum class Which { all, of_position, of_velocity };

  // The pool must outlive it.
  explicit OtherForces(ThreadPool& pool) : pool_(pool) {}

  void set(const ExternalFields& fields, const ForceTerms& terms, double G);
  bool is_empty() const { return terms_.empty(); }
  bool depend_on_velocity() const { return depend_on_velocity_; }
  // Whether the total energy, with theirs, should change by nothing but the work that is added up.
  bool conserve_energy() const { return conserve_energy_; }
  // Whether there is such work: that of gradual forces, and of energies that depend on time.
  bool do_work() const { return do_work_; }

  void add_to(const Field& field, const MovingBodies& bodies, double time,
              Which which = Which::all) const;
  // The same for one batch on the calling thread, if no force couples the particles.
  void add_to_batch(const Field& field, const MovingBodies& bodies, double time) const {
    for (const auto& term : terms_) term->add_accelerations(bodies, time, G_, field);
  }
  double energy(const MovingBodies& bodies, double time) const;
  // By how much that changes between two times, if the bodies stay as they are.
  double change_of_energy(const MovingBodies& bodies, double from, double to) const;
  // The rate at which the gradual forces do work.
  double power(const MovingBodies& bodies, double time) const;

 private:
  double energy_of(const ForceTerm& term, const MovingBodies& bodies, double time) const;
  void add_term(const ForceTerm& term, const Field& field, const MovingBodies& bodies,
                double time) const;

  ThreadPool& pool_;
  ForceTerms terms_;
  double G_ = 1;
  bool depend_on_velocity_ = false, conserve_energy_ = true, do_work_ = false;
};

}  // namespace galsim
