// The base of the forces that a user can name, and that a checkpoint can therefore keep.
#pragma once

#include "force_term.h"
#include "forces/description.h"

namespace galsim {

class BuiltInTerm : public ForceTerm {
 public:
  explicit BuiltInTerm(const Described& given) : description_(given.text) {}

  std::string description() const final { return description_; }

 private:
  std::string description_;
};

}  // namespace galsim
