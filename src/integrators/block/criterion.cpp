#include "integrators/block/criterion.h"

#include <algorithm>
#include <vector>

#include "integrators/block/motion_tree.h"
#include "integrators/block/remote_search.h"

namespace galsim::block {
namespace {

// The sum of m / s^3 counts each doubling of the distance anew, and so overstates a density.
constexpr double mean_field_weight = 0.5;

template <std::size_t D>
class TreeCriterion final : public Criterion {
 public:
  TreeCriterion(ThreadPool& pool, Isa isa, const Physics& physics, double accuracy, Ranks* ranks)
      : isa_(isa), ranks_(ranks), own_(pool, isa, physics, accuracy) {}

  void survey(const Bodies& bodies, const Velocities& velocities, const Field& scratch) override {
    own_.build(bodies, velocities, scratch, /*is_for_others=*/ranks_ != nullptr);
    densities_.resize(own_.leaves().size());
    own_.for_each(densities_.size(), 32, [&](auto isa, std::size_t k, Neighbours<D>& memory) {
      densities_[k] = sum_densities<isa>(own_.search(), own_.probe_of(own_.leaves()[k]), memory);
    });
    if (ranks_ != nullptr) add_remote_densities(*ranks_, own_, densities_);
  }

  std::uint32_t place_of(std::size_t k) const override { return own_.place_of(k); }

  std::size_t flag_dense(double step, std::uint8_t* is_fast) override {
    own_.set_step(step);
    std::fill_n(is_fast, own_.count(), 0);
    std::size_t flagged = 0;
    for (std::size_t k = 0; k < densities_.size(); ++k) {
      if (!(own_.search().strength * (mean_field_weight * densities_[k]) > 1)) continue;
      const auto [number, lane] = own_.leaves()[k];
      const Family<D>& family = own_.search().families[number];
      std::fill_n(is_fast + family.first[lane], family.count[lane], 1);
      flagged += family.count[lane];
    }
    return flagged;
  }

  bool flag_encounters(double step, std::size_t most, std::uint8_t* is_fast) override {
    own_.set_step(step);
    if (!own_.has_tree() && ranks_ == nullptr) {
      with_isa(isa_,
               [&](auto isa) { flag_all_encounters<isa>(own_.search(), own_.count(), is_fast); });
      return true;
    }
    own_.find_clumps();
    const std::vector<Siblings>& pieces = own_.pieces();
    const auto count_slow = [&](std::size_t k) {
      const auto [first, count] = pieces[k].particles;
      return static_cast<std::size_t>(std::count(is_fast + first, is_fast + first + count, 0));
    };
    const auto search = [&](auto isa, std::size_t k, Neighbours<D>& memory) {
      if (count_slow(k) == 0) return;
      block::flag_encounters<isa>(own_.search(), sweep_of_cells(own_.search(), pieces[k]),
                                  own_.search().movers, pieces[k].particles, memory, is_fast);
    };

    constexpr std::size_t stride = 11, least_sample = 12;
    const std::size_t samples = pieces.size() >= stride * least_sample ? pieces.size() / stride : 0;
    own_.for_each(samples, 1,
                  [&](auto isa, std::size_t k, auto& memory) { search(isa, k * stride, memory); });
    std::size_t sampled = 0, slow = 0;
    for (std::size_t k = 0; k < samples; ++k) {
      sampled += pieces[k * stride].particles.count;
      slow += count_slow(k * stride);
    }
    const std::size_t expected =
        sampled > 0 ? divide_up((sampled - slow) * own_.count(), sampled) : 0;
    if ((ranks_ != nullptr ? ranks_->sum(expected) : expected) > most) return false;
    own_.for_each(pieces.size(), 3, [&](auto isa, std::size_t k, auto& memory) {
      if (k % stride != 0 || k / stride >= samples) search(isa, k, memory);
    });
    if (ranks_ != nullptr) flag_remote_encounters(*ranks_, own_, is_fast);
    return true;
  }

 private:
  Isa isa_;
  Ranks* ranks_;
  MotionTree<D> own_;
  std::vector<double> densities_;  // for each leaf
};

}  // namespace

std::unique_ptr<Criterion> make_criterion(ThreadPool& pool, Isa isa, int dim,
                                          const Physics& physics, double accuracy, Ranks* ranks) {
  if (dim == 2) return std::make_unique<TreeCriterion<2>>(pool, isa, physics, accuracy, ranks);
  return std::make_unique<TreeCriterion<3>>(pool, isa, physics, accuracy, ranks);
}

}  // namespace galsim::block
