// What block steps do to the particles of one level: split, drift and kick. The rows are kept so
// that a level is those from `first` on, with its slow particles before its fast ones. Row numbers
// are those of Sharing, among all ranks.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "integrators/block/external_criterion.h"
#include "integrators/block/row_order.h"
#include "integrators/block/sharing.h"
#include "integrators/block/slow_field.h"
#include "integrators/stepper.h"

namespace galsim::block {

struct Split {
  std::size_t halvings;  // of the step, before enough particles were slow
  std::size_t first_fast;
};

class Levels {
 public:
  Levels(System& system, const StepOptions& options, Sharing& sharing);

  // Nothing if the step would have to be halved `max_halvings` times.
  std::optional<Split> split(std::size_t first, double time, double step, std::size_t max_halvings);
  // The slow particles alone drift. They and the fast ones kick each other.
  void drift(std::size_t first, std::size_t first_fast, double dt);
  void kick(std::size_t first, std::size_t first_fast, double time, double dt);

  // The first returns each particle's row on this rank, and the second puts them back there.
  std::vector<std::uint32_t> restore_input_order();
  void return_to_rows(const std::vector<std::uint32_t>& rows);

 private:
  // The ranks, the step criterion and the force method of one level.
  struct LevelSolver {
    Ranks& ranks;
    std::unique_ptr<Criterion> criterion;
    SlowField slow_field;
  };

  LevelSolver& take_level(std::size_t first, std::size_t first_fast);
  void make_room();
  std::optional<Split> find_split(LevelSolver& solver, std::size_t first, double time, double step,
                                  std::size_t max_halvings);
  std::uint32_t* spare_indices() {
    return reinterpret_cast<std::uint32_t*>(scratch_.acceleration[1]);
  }
  void put_slow_first(const Criterion& sorted, std::size_t row, std::size_t slow_count);
  void add_scaled(std::array<std::vector<double>, 3>& to, std::size_t row, std::size_t end,
                  const Velocities& from, double factor);

  System& system_;
  Particles& particles_;
  Sharing& sharing_;
  RowOrder order_;
  Ranks this_rank_;
  LevelSolver alone_;
  std::optional<LevelSolver> together_;
  ExternalCriterion external_;
  FieldBuffer memory_;
  Field scratch_;  // accelerations during a kick, and room for other things between
  std::vector<std::uint8_t> is_fast_;
};

}  // namespace galsim::block
