// The matter that external fields stand for: its density, and the dispersion of its velocities.
#pragma once

#include <map>
#include <vector>

#include "data/vector3.h"
#include "external_field.h"

namespace galsim {

// The fields that share a centre at one time.
class Host {
 public:
  struct Surroundings {
    double density;
    double pull;  // the acceleration towards the centre
  };

  static std::vector<Host> all_in(const ExternalFields& fields, double time, double G);

  const ExternalField::Centre& centre() const { return centre_; }

  // The offsets are from the centre, and none may be 0.
  std::vector<Surroundings> around(const std::vector<Vector3>& offsets) const;
  // The dispersion along one axis that would hold up an isotropic sphere, by Jeans's equation
  // (Binney and Tremaine 2008, Galactic Dynamics, section 4.8.1). It is read from a table that
  // grows as it is needed, so only one thread may call this at a time.
  double dispersion_at(double radius) const;

 private:
  Host(const ExternalField::Centre& centre, double time, double G)
      : centre_(centre), time_(time), G_(G) {}

  std::vector<double> table_from(double first_node) const;

  ExternalFields fields_;
  ExternalField::Centre centre_;
  double time_, G_;
  mutable std::map<double, std::vector<double>> squared_dispersions_;  // by their first node
};

}  // namespace galsim
