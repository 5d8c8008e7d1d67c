// Dynamical friction on satellites, from the matter that the external fields stand for
// (Chandrasekhar 1943, ApJ 97, 255; Binney and Tremaine 2008, Galactic Dynamics, section 8.1):
//
//   a = -4 pi G^2 M rho ln(Lambda) (erf(X) - 2 X exp(-X^2) / sqrt(pi)) v / |v|^3,
//
// where X = |v| / (sqrt(2) sigma). Unless it is given, ln(Lambda) is ln(1 + (r / b)^2) / 2, where b
// is the greater of the satellite's half-mass radius and G M / v^2.
#pragma once

#include "forces/terms/built_in_term.h"
#include "forces/terms/chosen_bodies.h"
#include "forces/terms/satellites.h"

namespace galsim {

class Friction final : public BuiltInTerm {
 public:
  explicit Friction(const Described& given);

  Traits traits() const override;
  void check_start(const MovingBodies& bodies, double time, double G) const override;
  void add_accelerations(const MovingBodies& bodies, double time, double G,
                         const Field& field) const override;
  double time_between_kicks(const MovingBodies& bodies, double time, double G) const override;
  std::shared_ptr<const ForceTerm> among(const ExternalFields& fields) const override;

 private:
  const std::vector<Host>& hosts_at(double time, double G) const;
  std::vector<std::uint32_t> rows_in(const MovingBodies& bodies) const;
  void add_from(const Host& host, const Satellites& satellites, double G, const Field& field) const;

  ChosenBodies chosen_;
  double radius_;
  std::optional<double> coulomb_log_, sigma_;
  ExternalFields fields_;
  // Each simulation has its own copy of the term, which it calls from one thread at a time.
  mutable std::vector<Host> hosts_;
};

}  // namespace galsim
