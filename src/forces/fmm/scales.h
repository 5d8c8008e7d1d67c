// A relative error needs something to be relative to: for each cell of the targets, about the least
// acceleration within it. It is guessed before the forces are known, and lowered where the
// estimated errors then prove too large beside them.
#pragma once

#include <cstddef>
#include <mutex>
#include <vector>

#include "forces/fmm/remote_monopoles.h"
#include "forces/signed_trees.h"
#include "forces/units.h"

namespace galsim::fmm {

template <std::size_t D>
class Scales {
 public:
  explicit Scales(double accuracy) : accuracy_(accuracy) {}

  // The quantity whose size the scales estimate.
  enum class Of { accelerations, with_potentials, tides };

  // Estimates the scales by a crude walk from the centres of cells of a few hundred targets.
  // `others` are more sources, and `first_fast` is as in DescentJob.
  void guess(ThreadPool& pool, const SignedTrees<D>& sources, const RemoteMonopoles<D>* others,
             const Tree<D>& targets, const Units& units, const Physics& physics,
             Of what = Of::accelerations, std::size_t first_fast = no_fast);

  // The scales, indexed by family * Family::size + lane, in the units given to guess(). That of a
  // finished cell is negative.
  const double* data() const { return scales_.data(); }
  // The same for potentials: about the least depth in each cell, were all masses positive. Null
  // unless they were guessed.
  const double* depths() const { return has_depths_ ? depths_.data() : nullptr; }

  // Compares the estimated errors in a leaf with its final accelerations. If all are within the
  // accuracy the leaf is finished, and otherwise its scale shrinks. Threads may check different
  // leaves.
  void check(Cell leaf, const typename GroupField<D>::Value* values, std::size_t count);

  // After every leaf has been checked: how many targets may have missed the accuracy. One whose
  // estimated error is just above it counts in part.
  std::size_t doubtful() const { return divide_up(doubtful_, one_miss); }
  // Marks the least doubtful leaves as finished, up to this many expected misses, and readies the
  // scales for a descent to the others alone.
  void revise(std::size_t tolerated_misses);

 private:
  template <class Crude>
  void guess_for_fast(Crude field, const SignedTrees<D>& sources, const RemoteMonopoles<D>* others,
                      Cell cell);
  bool is_fast(Cell cell) const;
  bool is_coarse(Cell cell, std::size_t coarse_size) const;
  void collect(Cell cell, std::size_t coarse_size);
  void fill(Cell cell, double scale, double depth);
  double settle(Cell cell, std::size_t coarse_size);
  double& at(Cell cell) { return scales_[cell.family * Family<D>::size + cell.lane]; }
  double& depth_at(Cell cell) { return depths_[cell.family * Family<D>::size + cell.lane]; }

  static constexpr std::size_t one_miss = 256;  // counted in integers, whose sum has no order

  double accuracy_;
  const Tree<D>* targets_ = nullptr;  // its families may move
  double per_acceleration_ = 0;
  std::size_t first_fast_ = no_fast;
  Buffer<double> scales_;
  Buffer<double> depths_;  // for fast particles instead the least that their error is relative to
  bool has_depths_ = false, is_shared_ = false;
  std::vector<Cell> coarse_cells_;
  struct Doubt {
    Cell leaf;
    std::size_t misses, targets;
  };
  std::mutex mutex_;  // for the next two
  std::vector<Doubt> doubts_;
  std::size_t doubtful_ = 0;
};

}  // namespace galsim::fmm
