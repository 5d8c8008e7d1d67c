// Which particles are a galaxy's dark halo, and which are stars.
#pragma once

#include <set>

#include "view/selection.h"

namespace galsim {

// Type 1 is dark matter by GADGET's convention, but it is also the type of any plain cluster. So it
// counts as a halo only if it surrounds a far more compact type, whose particles are not much
// heavier. Any other type that is about as diffuse then belongs to the halo too.
class Halo {
 public:
  Halo() = default;
  explicit Halo(const Particles& particles);

  const Types& types() const { return types_; }

  // Both take the rows of some types, in these particles at any time.
  Rows dark_rows(const Particles& particles, const Types& types) const {
    return rows_in(particles, types, true);
  }
  Rows star_rows(const Particles& particles, const Types& types = ~Types()) const {
    return rows_in(particles, types, false);
  }

 private:
  Rows rows_in(const Particles& particles, const Types& types, bool of_halo) const;

  Types types_;
  // A cluster that was combined with a galaxy shares the halo's type, but it is made of stars.
  // These are the values of the column "system" whose particles are all of one type.
  std::set<double> satellites_;
};

}  // namespace galsim
