#include "integrators/block/block.h"

#include <algorithm>
#include <cmath>

#include "integrators/block/levels.h"

namespace galsim {
namespace {

// Steps shorter than this many halvings no longer move the time.
constexpr std::size_t max_depth = 60;

// The recursion is kept as a stack, so that a run can stop after any kick.
class BlockStepper final : public Stepper {
 public:
  BlockStepper(double time, std::uint64_t steps, const StepOptions& options)
      : Stepper(time, steps), options_(options), sharing_(options.shared) {}

  bool is_synchronised() const override { return stack_.empty(); }
  double time_reached() const override { return time() + start_of(stack_.size()) + middle_due(); }

  std::vector<StepLevel> levels() const override {
    std::vector<StepLevel> used;
    for (std::size_t depth = 0; depth < kicked_.size(); ++depth) {
      if (kicked_[depth] == 0) continue;
      used.push_back({length_of(depth), std::ldexp(kicked_[depth], -static_cast<int>(depth))});
    }
    return used;
  }

  void restore_input_order() override {
    if (levels_ && rows_.empty()) rows_ = levels_->restore_input_order();
  }

  void synchronise_within(double span) override { span_ = span; }
  void particles_changed() override { levels_.reset(); }

  void save(StepperMemory& memory) const override {
    Stepper::save(memory);
    memory.numbers["longest_step"] = longest_;
    memory.numbers["depth"] = static_cast<double>(stack_.size());
    for (std::size_t depth = 0; depth < kicked_.size(); ++depth) {
      if (kicked_[depth] > 0) memory.numbers[named("kicked", depth)] = kicked_[depth];
    }
    for (std::size_t depth = 0; depth < stack_.size(); ++depth) {
      memory.numbers[named("first_fast", depth)] = static_cast<double>(stack_[depth].first_fast);
      memory.numbers[named("is_kicked", depth)] = stack_[depth].is_kicked;
    }
    if (!stack_.empty()) sharing_.save(rows_, memory);
  }

  void restore(const StepperMemory& memory, System& system) override {
    Stepper::restore(memory, system);
    const std::size_t count = sharing_.total(system.particles());
    longest_ = memory.number("longest_step");
    for (std::size_t depth = 0; depth < kicked_.size(); ++depth) {
      const auto found = memory.numbers.find(named("kicked", depth));
      kicked_[depth] = found != memory.numbers.end() ? found->second : 0;
    }
    const std::size_t depth =
        block::whole_number(memory.number("depth"), 0, count > 0 ? max_depth : 0);
    std::vector<std::size_t> firsts;
    while (stack_.size() < depth) {
      const std::size_t at = stack_.size();
      firsts.push_back(
          block::whole_number(memory.number(named("first_fast", at)), first_of(at), count - 1));
      stack_.push_back({firsts.back(), memory.number(named("is_kicked", at)) != 0});
    }
    if (depth == 0) return;
    if (!std::isnormal(longest_)) throw block::damaged_levels();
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
    if (stack_.empty()) {
      longest_ = fixed_step(options_.dt, left);
      while (std::abs(longest_) > span_) longest_ /= 2;
      kicked_ = {};
    }
    if (count == 0) return longest_;
    if (!levels_) levels_ = std::make_unique<block::Levels>(system, options_, sharing_);
    if (!rows_.empty()) levels_->return_to_rows(std::exchange(rows_, {}));
    if (stack_.empty()) sharing_.start_step(system.pool());
    if (!stack_.empty() && must_cut_short(left)) return cut_short(system);

    // A level may have no slow particles, and nothing to do.
    for (bool has_moved = false; !has_moved;) {
      if (stack_.empty() || stack_.back().is_kicked) descend(count);
      const std::size_t depth = stack_.size() - 1;
      has_moved = step_slow(depth);
      stack_.back().is_kicked = true;
    }
    if (stack_.back().first_fast == count) {
      while (!stack_.empty() && stack_.back().is_kicked) stack_.pop_back();
    }
    system.forget_field();
    if (!stack_.empty()) return 0;
    levels_->restore_input_order();
    // The caller looks at the particles now, and may need the memory for that.
    if (longest_ == left || std::isfinite(span_)) levels_.reset();
    return longest_;
  }

  // Splits the fast particles again and again, down to a level that has none.
  void descend(std::size_t count) {
    const std::size_t top = stack_.size();
    do {
      const std::size_t depth = stack_.size(), first = first_of(depth);
      const std::optional<block::Split> split =
          levels_->split(first, time() + start_of(depth), length_of(depth), max_depth - depth);
      if (!split) {
        stack_.resize(top);
        throw StepUnderflow();
      }
      stack_.insert(stack_.end(), split->halvings, {first, false});
      stack_.push_back({split->first_fast, false});
    } while (stack_.back().first_fast < count);
  }

  bool step_slow(std::size_t depth) {
    const std::size_t first = first_of(depth), first_fast = stack_[depth].first_fast;
    if (first == first_fast) return false;
    drift_kick_drift(depth, start_of(depth), length_of(depth));
    kicked_[depth] += static_cast<double>(first_fast - first);
    return true;
  }

  // Moves the slow particles of one level from `start`, which counts from the longest step's.
  void drift_kick_drift(std::size_t depth, double start, double dt) {
    const std::size_t first = first_of(depth), first_fast = stack_[depth].first_fast;
    levels_->drift(first, first_fast, dt / 2);
    levels_->kick(first, first_fast, time() + start + dt / 2, dt);
    levels_->drift(first, first_fast, dt / 2);
  }

  // A stopped run may be resumed with an end that lies within its top-level step. It then goes on
  // as usual until even its shortest unfinished step would pass that end.
  bool must_cut_short(double left) const {
    constexpr double sliver = 1e-9;
    const std::size_t depth = stack_.size() - 1;
    return (start_of(depth) + length_of(depth) - left) / longest_ > sliver;
  }

  // Brings every level to the time that the fastest have reached, by at most half its step:
  // forwards if it has yet to move, and backwards if it has moved past. Returns that time.
  double cut_short(System& system) {
    const double reached = start_of(stack_.size()) + middle_due();
    for (; !stack_.empty(); stack_.pop_back()) {
      const std::size_t depth = stack_.size() - 1;
      const double at = start_of(depth) + (stack_.back().is_kicked ? length_of(depth) : 0);
      if (first_of(depth) < stack_.back().first_fast) drift_kick_drift(depth, at, reached - at);
    }
    system.forget_field();
    levels_->restore_input_order();
    levels_.reset();
    return reached;
  }

  std::size_t first_of(std::size_t depth) const {
    return depth > 0 ? stack_[depth - 1].first_fast : 0;
  }
  double length_of(std::size_t depth) const {
    return std::ldexp(longest_, -static_cast<int>(depth));
  }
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

  static std::string named(const char* name, std::size_t depth) {
    return name + ("_" + std::to_string(depth));
  }

  StepOptions options_;
  block::Sharing sharing_;
  double longest_ = 0, span_ = HUGE_VAL;
  std::vector<Level> stack_;
  std::array<double, max_depth + 1> kicked_{};  // slow particles, within the longest step
  std::unique_ptr<block::Levels> levels_;
  std::vector<std::uint32_t> rows_;  // of the particles, while they are in input order in mid-step
};

}  // namespace

std::unique_ptr<Stepper> make_block_stepper(double time, std::uint64_t steps,
                                            const StepOptions& options) {
  return std::make_unique<BlockStepper>(time, steps, options);
}

}  // namespace galsim
