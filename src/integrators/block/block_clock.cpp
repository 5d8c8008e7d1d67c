#include "integrators/block/block_clock.h"

#include "integrators/block/sharing.h"

namespace galsim::block {

bool BlockClock::needs_new_block(double left) const {
  const double rest = (1 - done_) * block_;
  return done_ == 0 || rest == 0 || left / rest < 1 - sliver;
}

void BlockClock::begin_block(double length) {
  if (!(std::abs(length - block_) <= sliver * std::abs(length))) kicked_ = {}, counted_ = 0;
  block_ = length;
  done_ = 0;
}

void BlockClock::begin_top_step(double span) {
  top_halvings_ = 0;
  while (top_halvings_ + 1 < max_halvings &&
         (std::fmod(done_, halved(1, top_halvings_)) != 0 || std::abs(length_at(0)) > span)) {
    ++top_halvings_;
  }
}

void BlockClock::end_top_step() {
  const double share = halved(1, top_halvings_), done = done_ + share;
  counted_ += share;
  // After a step that is too short to add, a new block begins.
  done_ = done - done_ == share ? done : 0;
}

std::vector<StepLevel> BlockClock::levels() const {
  std::vector<StepLevel> used;
  for (std::size_t halvings = 0; halvings < kicked_.size(); ++halvings) {
    if (kicked_[halvings] == 0) continue;
    used.push_back({halved(block_, halvings),
                    halved(kicked_[halvings], halvings) / (counted_ > 0 ? counted_ : 1)});
  }
  return used;
}

void BlockClock::save(StepperMemory& memory) const {
  memory.numbers["longest_step"] = block_;
  memory.numbers["done"] = done_;
  memory.numbers["top_halvings"] = static_cast<double>(top_halvings_);
  memory.numbers["counted"] = counted_;
  for (std::size_t halvings = 0; halvings < kicked_.size(); ++halvings) {
    if (kicked_[halvings] > 0) memory.numbers[numbered("kicked", halvings)] = kicked_[halvings];
  }
}

// In a checkpoint of version 2, the top-level step is always the whole block.
void BlockClock::restore(const StepperMemory& memory) {
  block_ = memory.number("longest_step");
  done_ = memory.number_or("done", 0);
  if (!(done_ >= 0 && done_ <= 1)) throw damaged_levels();
  top_halvings_ = whole_number(memory.number_or("top_halvings", 0), 0, max_halvings);
  counted_ = memory.number_or("counted", 0);
  for (std::size_t halvings = 0; halvings < kicked_.size(); ++halvings)
    kicked_[halvings] = memory.number_or(numbered("kicked", halvings), 0);
}

}  // namespace galsim::block
