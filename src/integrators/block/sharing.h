// Which rank holds which rows. Block steps number the rows of all ranks together: the slow
// particles of each level, and then its fast ones. A rank holds some of each such group, in the
// same order. In a single process both numbers are the same, and nothing moves.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <vector>

#include "integrators/shared_rows.h"
#include "integrators/stepper.h"
#include "integrators/system.h"

namespace galsim::block {

class Sharing {
 public:
  // Null in a single process.
  explicit Sharing(SharedRows* shared) : shared_(shared) {}

  SharedRows* shared() const { return shared_; }
  Ranks& ranks() { return shared_ ? shared_->ranks() : lone_rank_; }
  std::size_t total(const Particles& own) const { return shared_ ? shared_->total() : own.size(); }
  // This rank's first row in the group that starts at `first`, or its end if that is total().
  std::size_t own_row(std::size_t first) const;
  // Whether several ranks work on the level from `first` on. Otherwise only the first has its rows.
  bool is_shared(std::size_t first) const;

  // Call it before each top-level step. What follows then depends only on the particles and on the
  // boundaries between ranks.
  void start_step(ThreadPool& pool);
  // Shares out the level from `first` on. Its fast particles stay a group of their own.
  void share_level(ThreadPool& pool, std::size_t first, std::size_t first_fast);
  void note_group(std::size_t first, std::size_t own_row);

  // Saves the rows within a step. The particles are in input order, and `rows` are theirs on this
  // rank.
  void save(const std::vector<std::uint32_t>& own_rows, StepperMemory& memory) const;
  // Undoes save(), and returns the rows on this rank. `rows` are among all ranks', and the groups
  // start at `firsts`. Particles return to the ranks that they had, if there are as many.
  std::vector<std::uint32_t> restore(const StepperMemory& memory, System& system,
                                     std::vector<double> rows,
                                     const std::vector<std::size_t>& firsts);

 private:
  void return_to_owners(const StepperMemory& memory, System& system, std::vector<double>& rows);

  SharedRows* shared_;
  Ranks lone_rank_;
  std::map<std::size_t, std::size_t> own_rows_{{0, 0}};  // for the start of each group
  std::size_t gathered_from_ = SIZE_MAX;                 // the first rank has all the later rows
  bool is_fresh_ = false;                                // from start_step()
};

// These two check what a checkpoint says of the levels.
Error damaged_levels();
std::size_t whole_number(double stored, std::size_t least, std::size_t most);

}  // namespace galsim::block
