#include "integrators/block/block.h"

#include <algorithm>
#include <cmath>

#include "integrators/block/block_clock.h"
#include "integrators/block/levels.h"
#include "integrators/block/tracer_steps.h"

namespace galsim {
namespace {

using block::numbered;
using block::sliver;

// The recursion is kept as a stack, so that a run can stop after any kick.
class BlockStepper final : public Stepper {
 public:
  BlockStepper(double time, std::uint64_t steps, const StepOptions& options)
      : Stepper(time, steps), options_(options), sharing_(options.shared) {}

  bool is_synchronised() const override { return stack_.empty(); }
  double time_reached() const override { return time() + start_of(stack_.size()) + middle_due(); }

  std::vector<StepLevel> levels() const override { return clock_.levels(); }

  void restore_input_order() override {
    if (levels_ && rows_.empty() && !stack_.empty()) rows_ = levels_->restore_input_order();
  }

  void synchronise_within(double span) override { span_ = span; }
  void set_precision(const StepPrecision& precision) override {
    if (precision.is_fourth_order != precision_.is_fourth_order) foreseen_steps_ = 0, plan_ = {};
    precision_ = precision;
  }
  void particles_changed() override { levels_.reset(), has_gravity_.reset(), foreseen_steps_ = 0; }

  void save(StepperMemory& memory) const override {
    Stepper::save(memory);
    tracer_steps_.save(memory);
    clock_.save(memory);
    if (std::isfinite(plan_.timescale)) memory.numbers["timescale"] = plan_.timescale;
    memory.numbers["foreseen_steps"] = foreseen_steps_;
    memory.numbers["is_shared"] = plan_.is_shared;
    memory.numbers["patience"] = plan_.patience;
    memory.numbers["requests"] = plan_.requests;
    memory.numbers["is_fourth_order"] = precision_.is_fourth_order;
    memory.numbers["step_factor"] = precision_.step_factor;
    memory.numbers["depth"] = static_cast<double>(stack_.size());
    for (std::size_t depth = 0; depth < stack_.size(); ++depth) {
      memory.numbers[numbered("first_fast", depth)] = static_cast<double>(stack_[depth].first_fast);
      memory.numbers[numbered("is_kicked", depth)] = stack_[depth].is_kicked;
    }
    if (!stack_.empty()) sharing_.save(rows_, memory);
  }

  void restore(const StepperMemory& memory, System& system) override {
    Stepper::restore(memory, system);
    tracer_steps_.restore(memory);
    const std::size_t count = sharing_.total(system.particles());
    clock_.restore(memory);
    foreseen_steps_ = memory.number_or("foreseen_steps", 0);
    plan_ = {memory.number_or("timescale", HUGE_VAL), memory.number_or("is_shared", 0) != 0,
             memory.number_or("patience", plan_.patience), memory.number_or("requests", 0)};
    // A checkpoint of version 2 has no restart point, so the rest of its step gets extra care.
    precision_ = {memory.number_or("is_fourth_order", 0) != 0,
                  memory.number_or("step_factor", 0.5)};
    if (!(precision_.step_factor > 0 && plan_.timescale > 0)) throw block::damaged_levels();
    const std::size_t depth =
        block::whole_number(memory.number("depth"), 0, count > 0 ? clock_.halvings_left_at(0) : 0);
    std::vector<std::size_t> firsts;
    while (stack_.size() < depth) {
      const std::size_t at = stack_.size();
      firsts.push_back(
          block::whole_number(memory.number(numbered("first_fast", at)), first_of(at), count - 1));
      stack_.push_back({firsts.back(), memory.number(numbered("is_kicked", at)) != 0});
    }
    if (depth == 0) return;
    if (!std::isnormal(clock_.block())) throw block::damaged_levels();
    rows_ = sharing_.restore(memory, system, memory.column("row"), firsts);
  }

 private:
  // The particles of a level are the rows from its parent's first fast one to the last.
  struct Level {
    std::size_t first_fast;
    bool is_kicked;  // so the fast are in their second half
  };

  double advance(System& system, double left) override {
    const std::size_t count = sharing_.total(system.particles());
    if (count == 0) return fixed_step(options_.dt, left);
    if (stack_.empty() && !has_gravity(system) && !system.other_forces().is_empty()) {
      const double longest = fixed_step(std::min(span_, options_.dt.value_or(HUGE_VAL)), left);
      return tracer_steps_.advance(system, options_, sharing_, longest);
    }
    if (!levels_) levels_ = std::make_unique<block::Levels>(system, options_, sharing_);
    if (!rows_.empty()) levels_->return_to_rows(std::exchange(rows_, {}));
    system.forget_field();
    if (stack_.empty()) {
      sharing_.start_step(system.pool());
      if (clock_.needs_new_block(left)) begin_block(left);
      clock_.begin_top_step(span_);
    } else if (must_cut_short(left)) {
      return cut_short();
    }

    // A level may have no slow particles, and nothing to do.
    for (bool has_moved = false; !has_moved;) {
      if (stack_.empty() || stack_.back().is_kicked) descend(count);
      has_moved = step_slow(stack_.size() - 1);
      stack_.back().is_kicked = true;
    }
    if (stack_.back().first_fast == count) {
      while (!stack_.empty() && stack_.back().is_kicked) pop(1);
    }
    return stack_.empty() ? finish_top_step(left) : 0;
  }

  bool has_gravity(System& system) {
    if (!has_gravity_)
      has_gravity_ = count_attracting(system, options_.physics, sharing_.ranks()) > 0;
    return *has_gravity_;
  }

  double given_eta() const { return options_.accuracy.value_or(default_block_accuracy); }
  double eta() const {
    // At order 4 the kicks are half a step apart, so the step may be longer.
    constexpr double at_order_4 = 1.3;
    return given_eta() * precision_.step_factor * (precision_.is_fourth_order ? at_order_4 : 1);
  }

  // The blocks before the next record are of equal length.
  double next_block(double left) const {
    const double blocks = std::ceil(std::abs(left) / (eta() * plan_.timescale) - sliver);
    return fixed_step(options_.dt, left / std::max(1.0, blocks));
  }

  // Steps that were judged in advance must be about as long as was foreseen.
  void begin_block(double left) {
    const double change = foreseen_steps_ > 0 ? next_block(left) / clock_.block() : 0;
    if (!(change > 0.5 && change < 1 + sliver)) {
      foreseen_steps_ = 0;
      plan_ = levels_->plan(plan_, precision_.is_fourth_order);
    }
    clock_.begin_block(next_block(left));
  }

  double finish_top_step(double left) {
    const double dt = length_of(0);
    clock_.end_top_step();
    levels_->restore_input_order();
    if (levels_->has_underflowed()) throw StepUnderflow();
    const bool has_arrived = std::abs(left - dt) <= sliver * std::abs(dt);
    // The caller looks at the particles now, and may need the memory for that.
    if (has_arrived || std::isfinite(span_)) levels_.reset();
    return has_arrived ? left : dt;
  }

  // Splits the fast particles again and again, down to a level that has none.
  void descend(std::size_t count) {
    if (stack_.empty() && foreseen_steps_ > 0) {
      --foreseen_steps_;
      return stack_.push_back({count, false});
    }
    const std::size_t top = stack_.size();
    do {
      const std::size_t depth = stack_.size(), first = first_of(depth);
      // Judging a shared step takes a quarter as long as its forces, so it is done for several.
      constexpr int steps_ahead = 4;
      const bool is_shared = plan_.is_shared && depth == 0, is_fourth = precision_.is_fourth_order;
      const block::TrialStep step{
          length_of(depth),
          eta(),
          is_fourth,
          is_shared,
          is_shared && !is_fourth && clock_.is_whole_block() ? steps_ahead : 1,
          given_eta()};
      const std::optional<block::Split> split =
          levels_->split(first, time() + start_of(depth), step, clock_.halvings_left_at(depth));
      if (!split) {
        while (stack_.size() > top) pop(-1);
        if (stack_.empty()) levels_->restore_input_order();
        throw StepUnderflow();
      }
      if (depth == 0) {
        clock_.halve_top_step(split->halvings);
        if (split->holds_ahead) foreseen_steps_ = step.steps_ahead - 1;
      } else {
        stack_.insert(stack_.end(), split->halvings, {first, false});
      }
      stack_.push_back({split->first_fast, false});
      kick_at_end(stack_.size() - 1, 1);
    } while (stack_.back().first_fast < count);
  }

  // Ends the deepest level's step, or with a sign of -1 takes back its start.
  void pop(double sign) {
    kick_at_end(stack_.size() - 1, sign);
    stack_.pop_back();
  }

  bool has_slow(std::size_t depth) const { return first_of(depth) < stack_[depth].first_fast; }
  // The part of a level's kick that comes at each end of its step.
  double end_kick(std::size_t depth) const {
    return precision_.is_fourth_order ? length_of(depth) / 6 : 0;
  }

  void kick_at_end(std::size_t depth, double sign) {
    if (precision_.is_fourth_order && has_slow(depth))
      levels_->kick_at_end(first_of(depth), stack_[depth].first_fast, sign * end_kick(depth));
  }

  bool step_slow(std::size_t depth) {
    if (!has_slow(depth)) return false;
    const double dt = length_of(depth);
    drift_kick_drift(depth, start_of(depth), dt, dt - 2 * end_kick(depth),
                     precision_.is_fourth_order ? dt * dt / 24 : 0);
    clock_.count_kick(depth, stack_[depth].first_fast - first_of(depth));
    return true;
  }

  // Moves the slow particles of one level by dt from `start`, which counts from the top-level
  // step's.
  void drift_kick_drift(std::size_t depth, double start, double dt, double kick, double lead) {
    const std::size_t first = first_of(depth), first_fast = stack_[depth].first_fast;
    levels_->drift(first, first_fast, time() + start, dt / 2);
    levels_->kick(first, first_fast, kick, lead);
    levels_->drift(first, first_fast, time() + start + dt / 2, dt / 2);
  }

  // A stopped run may be resumed with an end that lies within its top-level step. It then goes on
  // as usual until even its shortest unfinished step would pass that end.
  bool must_cut_short(double left) const {
    const std::size_t depth = stack_.size() - 1;
    return (start_of(depth) + length_of(depth) - left) / length_of(0) > sliver;
  }

  // Brings every level to the time that the fastest have reached, by at most half its step:
  // forwards if it has yet to move, and backwards if it has moved past. Returns that time.
  double cut_short() {
    const double reached = start_of(stack_.size()) + middle_due();
    for (; !stack_.empty(); stack_.pop_back()) {
      const std::size_t depth = stack_.size() - 1;
      const bool is_kicked = stack_.back().is_kicked;
      const double at = start_of(depth) + (is_kicked ? length_of(depth) : 0);
      const double owed = is_kicked ? end_kick(depth) : -end_kick(depth);
      if (has_slow(depth)) drift_kick_drift(depth, at, reached - at, reached - at + owed, 0);
    }
    clock_.abandon_block();
    levels_->restore_input_order();
    levels_.reset();
    return reached;
  }

  std::size_t first_of(std::size_t depth) const {
    return depth > 0 ? stack_[depth - 1].first_fast : 0;
  }
  double length_of(std::size_t depth) const { return clock_.length_at(depth); }
  // Start time of this level's step, relative to the top-level step.
  double start_of(std::size_t depth) const {
    double start = 0;
    for (std::size_t above = 0; above < depth; ++above) {
      if (stack_[above].is_kicked) start += length_of(above + 1);
    }
    return start;
  }
  // If the deepest level has yet to be kicked, its fast particles have reached its middle.
  double middle_due() const {
    return stack_.empty() || stack_.back().is_kicked ? 0 : length_of(stack_.size());
  }

  StepOptions options_;
  block::Sharing sharing_;
  block::TracerSteps tracer_steps_;
  std::optional<bool> has_gravity_;
  StepPrecision precision_;
  block::TopStep plan_;
  double foreseen_steps_ = 0;  // that all may share, without being judged again
  double span_ = HUGE_VAL;
  block::BlockClock clock_;
  std::vector<Level> stack_;
  std::unique_ptr<block::Levels> levels_;
  std::vector<std::uint32_t> rows_;  // of the particles, while they are in input order in mid-step
};

}  // namespace

std::unique_ptr<Stepper> make_block_stepper(double time, std::uint64_t steps,
                                            const StepOptions& options) {
  return std::make_unique<BlockStepper>(time, steps, options);
}

}  // namespace galsim
