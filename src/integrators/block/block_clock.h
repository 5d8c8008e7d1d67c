// Where block steps are in time. A block is the planned step, shortened so that a whole number of
// them reach the next record. It is halved until it suits enough of the particles, and that is the
// top-level step. After each of those, all the particles are of one time.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "integrators/stepper.h"

namespace galsim::block {

// Steps shorter than this many halvings of a block no longer move the time.
constexpr std::size_t max_halvings = 60;
// The share of a step by which rounding may miss its end.
constexpr double sliver = 1e-6;

class BlockClock {
 public:
  double block() const { return block_; }
  // Whether it has ended, or would pass the next record, which is `left` away.
  bool needs_new_block(double left) const;
  void begin_block(double length);
  void abandon_block() { done_ = 0; }

  // The step is the longest, up to `span`, that starts at a whole multiple of itself.
  void begin_top_step(double span);
  void halve_top_step(std::size_t times) { top_halvings_ += times; }
  void end_top_step();
  bool is_whole_block() const { return top_halvings_ == 0; }

  // Depth 0 is the top-level step.
  double length_at(std::size_t depth) const { return halved(block_, top_halvings_ + depth); }
  std::size_t halvings_left_at(std::size_t depth) const {
    return max_halvings - top_halvings_ - depth;
  }

  void count_kick(std::size_t depth, std::size_t particles) {
    kicked_[top_halvings_ + depth] += static_cast<double>(particles);
  }
  // Averaged over the latest blocks of one length.
  std::vector<StepLevel> levels() const;

  void save(StepperMemory& memory) const;
  void restore(const StepperMemory& memory);

 private:
  static double halved(double value, std::size_t times) {
    return std::ldexp(value, -static_cast<int>(times));
  }

  double block_ = 0;
  double done_ = 0;  // the share of the block before the top-level step
  std::size_t top_halvings_ = 0;
  std::array<double, max_halvings + 1> kicked_{};  // slow particles, by halvings of the block
  double counted_ = 0;                             // the blocks over which those were summed
};

// The name in a checkpoint of one of a row of numbers.
inline std::string numbered(const char* name, std::size_t number) {
  return name + ("_" + std::to_string(number));
}

}  // namespace galsim::block
