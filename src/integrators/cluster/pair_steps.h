// The forces between neighbours. Each pair of objects takes a step of its own, a power of two below
// the shared one, by the hierarchical forward integrator of Rantala, Naab and Springel (2021, MNRAS
// 502, 5546), split by pairs as in Jänes, Pelupessy and Portegies Zwart (2014, A&A 570, A20):
//
//     evolve(pairs, dt):
//       slow = the pairs for which dt is short enough; fast = the rest
//       kick(slow, dt / 6); evolve(fast, dt / 2)
//       kick(slow, 2 dt / 3), with the force gradient; evolve(fast, dt / 2)
//       kick(slow, dt / 6)
//
// That is of order 4, and keeps the momentum. Two stars with no other fast pair follow Kepler's
// orbit instead, however closely they pass.
#pragma once

#include "integrators/cluster/objects.h"

namespace galsim::cluster {

// Chin's (1997, Phys. Lett. A 226, 344) step of order 4. The middle kick takes the forces where
// their own pull has moved the bodies by this share of dt^2, which stands for the force gradient
// (Omelyan 2006, Phys. Rev. E 74, 036703).
constexpr double outer_kick = 1.0 / 6, middle_kick = 2.0 / 3, gradient_shift = 1.0 / 24;

// The steps of some pairs, on one thread. Times are shares of the shared step.
class alignas(cache_line) PairSteps {
 public:
  enum class Kick { first, middle, last };

  // The objects must outlive it.
  explicit PairSteps(Objects& objects) : objects_(&objects) {}

  void evolve(RowPair* begin, RowPair* end, Window step);
  // These two are the parts of evolve(). The first moves the fast pairs to the end, and returns
  // where they begin.
  RowPair* put_slow_first(RowPair* begin, RowPair* end, Window step);
  void kick(const RowPair* begin, const RowPair* end, Window step, Kick which);

  ContactWatch contacts;

 private:
  // The points of a group that a kick resolves.
  struct Opened {
    Object* object;
    NodeSet points;
    std::size_t begin, end;  // among the parts
  };

  bool is_fast(Object& a, Object& b, double start, double length);
  bool is_fast(const Phase& apart, double gm_a, double gm_b, double dt, double speed_margin) const;
  bool is_fast_with_group(Object& a, Object& b, double start, double length);
  RowPair* follow_lone_pairs(RowPair* begin, RowPair* fast, RowPair* end, double start,
                             double length);
  void move(Object& object, double time, double dt);
  void trade_tidal_energy(const RowPair* begin, const RowPair* end, double time, double dt,
                          double sign);
  void open(Object& object, double time, double dt);
  void link(const RowPair* begin, const RowPair* end, double time, double dt);
  void pull(double dt, bool is_middle);

  Objects* objects_;
  std::vector<Opened> opened_;
  std::vector<Object> parts_;  // their rows are their nodes
  std::vector<std::pair<Object*, Object*>> links_;
};

}  // namespace galsim::cluster
