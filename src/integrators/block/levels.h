// What block steps do to the particles of one level: split, drift and kick. The rows are kept so
// that a level is those from `first` on, with its slow particles before its fast ones. Row numbers
// are those of Sharing, among all ranks.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "integrators/block/criterion.h"
#include "integrators/block/row_order.h"
#include "integrators/block/sharing.h"
#include "integrators/block/slow_field.h"
#include "integrators/block/top_step.h"
#include "integrators/field_drift/field_drift.h"
#include "integrators/stepper.h"

namespace galsim::block {

struct Split {
  std::size_t halvings;  // of the step, before enough particles were slow
  std::size_t first_fast;
  bool holds_ahead;  // all are slow, and will be for TrialStep::steps_ahead
};

class Levels {
 public:
  Levels(System& system, const StepOptions& options, Sharing& sharing);

  // Surveys all the particles. The split that follows uses that survey.
  TopStep plan(const TopStep& previous, bool is_fourth_order);
  // Nothing if the step would have to be halved `most_halvings` times, or if a particle has fallen
  // into the centre of a field.
  std::optional<Split> split(std::size_t first, double time, const TrialStep& step,
                             std::size_t most_halvings);
  bool has_underflowed() const { return has_underflowed_; }
  // The slow particles alone drift, along their orbits in any external fields.
  void drift(std::size_t first, std::size_t first_fast, double time, double dt);
  // The slow and the fast kick each other. With `lead`, the forces are taken where that times the
  // accelerations would move the particles, which adds the gradient of the squared force.
  void kick(std::size_t first, std::size_t first_fast, double dt, double lead);
  // The same at one end of a step. Where all share the step, its last forces are the next one's
  // first.
  void kick_at_end(std::size_t first, std::size_t first_fast, double dt);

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
  LevelSolver& survey(std::size_t first);
  MovingBodies level_from(std::size_t first) const;
  void make_room();
  std::optional<Split> find_split(LevelSolver& solver, std::size_t first, double time,
                                  TrialStep step, std::size_t most_halvings);
  std::uint32_t* spare_indices() {
    return reinterpret_cast<std::uint32_t*>(scratch_.acceleration[1]);
  }
  void put_slow_first(const Criterion& sorted, std::size_t row, std::size_t slow_count);
  void evaluate(std::size_t first, std::size_t first_fast, double lead);
  Bodies led_by_field(Bodies bodies, double lead);
  void add_scaled(Axes& to, std::size_t row, std::size_t end, const Rates& from, double factor);

  System& system_;
  Particles& particles_;
  Sharing& sharing_;
  RowOrder order_;
  Ranks this_rank_;
  CriterionOptions criterion_options_;
  LevelSolver alone_;
  std::optional<LevelSolver> together_;
  std::optional<FieldDrift> field_drift_;
  LevelSolver* surveyed_ = nullptr;
  bool has_underflowed_ = false;  // in a drift
  FieldBuffer memory_, spare_;
  std::optional<Field> end_field_;  // in spare_, until the particles move or are reordered
  Field scratch_;  // accelerations during a kick, and room for other things between
  std::vector<std::uint8_t> is_fast_;
};

}  // namespace galsim::block
