// The tree that the step criterion searches: where the particles are, and how they move.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "forces/laws.h"
#include "forces/units.h"
#include "integrators/block/criterion.h"
#include "integrators/block/criterion_kernel.h"
#include "tree/tree.h"

namespace galsim::block {

// One lane of CellMotions, while it is summed.
template <std::size_t D>
struct Motion {
  // Moments are taken about `origin`, which is near, so that no digits are lost.
  void add(const Point<D>& position, const Point<D>& velocity, double its_mass, double spread2) {
    mass += its_mass;
    second_moment += its_mass * (spread2 + squared_distance(position, origin));
    for (std::size_t axis = 0; axis < D; ++axis) {
      moment[axis] += its_mass * (position[axis] - origin[axis]);
      momentum[axis] += its_mass * velocity[axis];
    }
  }

  void store(CellMotions<D>& cells, std::size_t lane) const {
    const double per_mass = mass > 0 ? 1 / mass : 0;
    double spread2 = second_moment * per_mass;
    for (std::size_t axis = 0; axis < D; ++axis) {
      cells.low[axis][lane] = positions.low[axis];
      cells.high[axis][lane] = positions.high[axis];
      cells.slowest[axis][lane] = velocities.low[axis];
      cells.fastest[axis][lane] = velocities.high[axis];
      cells.centre[axis][lane] = origin[axis] + moment[axis] * per_mass;
      cells.velocity[axis][lane] = momentum[axis] * per_mass;
      spread2 -= (moment[axis] * per_mass) * (moment[axis] * per_mass);
    }
    cells.mass[lane] = mass;
    cells.spread2[lane] = std::max(0.0, spread2);
    cells.softening2[lane] = softening2;
  }

  Point<D> origin, moment{}, momentum{};
  Box<D> positions{}, velocities{};
  double mass = 0, second_moment = 0, softening2 = HUGE_VAL;
};

template <std::size_t D>
class MotionTree {
 public:
  // Up to this many particles are compared pair by pair, since a tree of one leaf would only cost
  // time.
  static constexpr std::size_t max_without_tree = 64;

  MotionTree(ThreadPool& pool, Isa isa, const Physics& physics, double accuracy)
      : pool_(pool),
        isa_(isa),
        G_(std::abs(physics.G)),
        accuracy_(accuracy),
        workers_(pool.size()) {
    search_.softening = physics.softening;
    search_.is_logarithmic = has_logarithmic_potential(physics.law);
  }

  // The arguments are those of Criterion::survey().
  void build(const Bodies& bodies, const Velocities& velocities, const Field& scratch,
             bool is_for_others) {
    constexpr std::size_t leaf_size = 32, piece_size = 128;
    count_ = bodies.count;
    has_tree_ = count_ > (is_for_others ? 0 : max_without_tree);
    leaves_.clear();
    pieces_.clear();
    if (has_tree()) tree_.build(pool_, bodies, {leaf_size, {}});
    gather(bodies, velocities, scratch);
    if (!has_tree()) return;

    search_.families = tree_.families();
    search_.motions = motions_.reserve(tree_.family_bound());
    motions_[0] = {};
    for (const Cell cell : tree_.top_cells()) clear_children(cell);
    upwards([this](Cell cell) { summarise(cell); }, /*clears=*/true);
    list_leaves(Cell{});
    for_each_piece(tree_.families(), {0, 0, 1, {0, static_cast<std::uint32_t>(count_)}}, piece_size,
                   [this](const Siblings& piece) { pieces_.push_back(piece); });
  }

  void set_step(double step) {
    search_.step = step;
    search_.strength = G_ * (step / accuracy_) * (step / accuracy_);
  }
  // Prepares the searches for a step of this length.
  void find_clumps() {
    if (has_tree()) upwards([this](Cell cell) { find_heaviest(cell); }, /*clears=*/false);
  }

  std::size_t count() const { return count_; }
  bool has_tree() const { return has_tree_; }
  const Tree<D>& tree() const { return tree_; }
  const Search<D>& search() const { return search_; }
  const std::vector<Cell>& leaves() const { return leaves_; }
  const std::vector<Siblings>& pieces() const { return pieces_; }
  std::uint32_t place_of(std::size_t k) const {
    return has_tree() ? tree_.input_index(k) : static_cast<std::uint32_t>(k);
  }

  Probe<D> probe_of(Cell cell) const {
    const CellMotions<D>& cells = motions_[cell.family];
    Probe<D> probe{{}, 0, cells.softening2[cell.lane]};
    for (std::size_t axis = 0; axis < D; ++axis) {
      const double half = (cells.high[axis][cell.lane] - cells.low[axis][cell.lane]) / 2;
      probe.middle[axis] = cells.low[axis][cell.lane] + half;
      probe.smear2 += half * half;
    }
    return probe;
  }

  // Calls use(the instruction set, k, a thread's memory) for each k below `count`.
  template <class Use>
  void for_each(std::size_t count, std::size_t at_once, const Use& use) {
    pool_.for_each(divide_up(count, at_once), [&](std::size_t task, std::size_t worker) {
      for (std::size_t k = task * at_once; k < std::min(count, (task + 1) * at_once); ++k) {
        with_isa(isa_, [&](auto isa) { use(isa, k, workers_[worker]); });
      }
    });
  }

 private:
  struct alignas(cache_line) Worker : Neighbours<D> {};

  // Copies the particles into the criterion's order, in rows that can be read by whole vectors.
  void gather(const Bodies& bodies, const Velocities& velocities, const Field& scratch) {
    const auto padded = [this](const double* values, std::size_t row) {
      if (values != nullptr) std::copy_n(values, count_, few_[row]);
      return values != nullptr ? few_[row] : nullptr;
    };
    Movers<D>& movers = search_.movers;
    movers.mass = has_tree() ? tree_.sorted().mass : padded(bodies.mass, D);
    movers.softening = has_tree() ? tree_.sorted().softening : padded(bodies.softening, D + 1);
    for (std::size_t axis = 0; axis < D; ++axis) {
      movers.position[axis] =
          has_tree() ? tree_.sorted().position[axis] : padded(bodies.position[axis], axis);
      movers.velocity[axis] = scratch.acceleration[axis];
    }
    pool_.for_ranges(count_, streaming_range, [&](std::size_t begin, std::size_t end) {
      for (std::size_t axis = 0; axis < D; ++axis) {
        for (std::size_t k = begin; k < end; ++k) {
          scratch.acceleration[axis][k] = velocities[axis][place_of(k)];
        }
      }
    });
  }

  void clear_children(Cell cell) {
    const std::uint32_t children = tree_.families()[cell.family].children[cell.lane];
    if (children != 0) motions_[children] = {};
  }

  // Visits every cell after its children.
  template <class Visit>
  void upwards(const Visit& visit, bool clears) {
    const auto below = [&](const auto& self, Cell cell) -> void {
      if (clears) clear_children(cell);
      for_each_child(tree_.families(), cell, [&](Cell child) { self(self, child); });
      visit(cell);
    };
    pool_.for_each(tree_.subtrees().size(), [&](std::size_t k, std::size_t /*worker*/) {
      below(below, tree_.subtrees()[k].cell);
    });
    for (const Cell cell : tree_.top_cells()) visit(cell);
  }

  void summarise(Cell cell) {
    const Family<D>& family = tree_.families()[cell.family];
    const Movers<D>& movers = search_.movers;
    const std::size_t first = family.first[cell.lane];
    Motion<D> sum{point_at<D>(movers.position, first)};
    for (std::size_t i = first; family.is_leaf(cell.lane) && i < first + family.count[cell.lane];
         ++i) {
      sum.add(point_at<D>(movers.position, i), point_at<D>(movers.velocity, i),
              std::abs(movers.mass[i]), 0);
      for (std::size_t axis = 0; axis < D; ++axis) {
        sum.positions.include(axis, movers.position[axis][i]);
        sum.velocities.include(axis, movers.velocity[axis][i]);
      }
      const double softening = movers.softening ? movers.softening[i] : search_.softening;
      sum.softening2 = std::min(sum.softening2, softening * softening);
    }
    for_each_child(tree_.families(), cell, [&](Cell child) {
      const CellMotions<D>& cells = motions_[child.family];
      const std::size_t k = child.lane;
      sum.add(point_at<D>(cells.centre, k), point_at<D>(cells.velocity, k), cells.mass[k],
              cells.spread2[k]);
      for (std::size_t axis = 0; axis < D; ++axis) {
        for (const auto& side : {cells.low, cells.high}) sum.positions.include(axis, side[axis][k]);
        for (const auto& side : {cells.slowest, cells.fastest}) {
          sum.velocities.include(axis, side[axis][k]);
        }
      }
      sum.softening2 = std::min(sum.softening2, cells.softening2[k]);
    });
    sum.store(motions_[cell.family], cell.lane);
  }

  // A cell is a clump if its own free-fall time is too short for the step.
  void find_heaviest(Cell cell) {
    const Family<D>& family = tree_.families()[cell.family];
    CellMotions<D>& cells = motions_[cell.family];
    const std::size_t k = cell.lane;
    double heaviest = 0;
    if (family.count[k] >= least_in_clump &&
        search_.is_too_near(cells.mass[k], cells.spread2[k] + cells.softening2[k])) {
      heaviest = cells.mass[k];
    } else if (family.is_leaf(k)) {
      for (std::size_t i = family.first[k]; i < family.first[k] + family.count[k]; ++i) {
        heaviest = std::max(heaviest, std::abs(search_.movers.mass[i]));
      }
    } else {
      for_each_child(tree_.families(), cell, [&](Cell child) {
        heaviest = std::max(heaviest, motions_[child.family].heaviest[child.lane]);
      });
    }
    cells.heaviest[k] = heaviest;
  }

  void list_leaves(Cell cell) {
    if (tree_.families()[cell.family].is_leaf(cell.lane)) leaves_.push_back(cell);
    for_each_child(tree_.families(), cell, [this](Cell child) { list_leaves(child); });
  }

  ThreadPool& pool_;
  Isa isa_;
  double G_, accuracy_;
  std::size_t count_ = 0;
  bool has_tree_ = false;
  Tree<D> tree_;
  double few_[D + 2][max_without_tree] = {};  // positions, masses and softenings, without a tree
  Buffer<CellMotions<D>> motions_;
  Search<D> search_{};
  std::vector<Cell> leaves_;
  std::vector<Siblings> pieces_;
  std::vector<Worker> workers_;
};

}  // namespace galsim::block
