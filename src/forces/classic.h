// The textbook Barnes-Hut walk: one particle to a leaf, and each target's own decisions. A cell
// acts as one mass if its width over the distance to its centre of mass is below theta.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "forces/force_method.h"
#include "tree/grid.h"

namespace galsim {

// How the opening test rounds, which decides for targets that lie on its threshold.
enum class Opening {
  quotient,      // width / distance < theta
  squares,       // width^2 / distance^2 < theta^2
  running_mean,  // the quotient, with the centre of mass averaged one particle at a time
};

// Beyond theta, these let the method make the very decisions of some other program.
struct ClassicOptions {
  struct Span {
    double low, high;
  };

  double theta = 0.5;
  // A particle may accept a cell that it lies in, and so pull on itself.
  bool accepts_own_cell = false;
  Opening opening = Opening::quotient;
  // The root spans this on every axis, while that holds every particle. The rest is TreeShape's.
  std::optional<Span> root = std::nullopt;
  bool pooled_root = false;
  std::optional<Halving> halving = std::nullopt;
};

class ClassicMethod : public ForceMethod {
 public:
  // The input index of the source at place k, when the tree is read depth first.
  virtual std::uint32_t input_index(std::size_t k) const = 0;
  // The field at the sources at places [begin, end), written by place. Processes that hold the same
  // sources can share the work so; bounds that are multiples of `piece` give the same bits.
  virtual void field_at_places(std::size_t begin, std::size_t end, const Field& field) = 0;
  static constexpr std::size_t piece = 64;
};

std::unique_ptr<ClassicMethod> make_classic(Processor& processor, int dim, const Physics& physics,
                                            const ClassicOptions& options);

}  // namespace galsim
