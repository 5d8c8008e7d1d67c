// The tree that the step criterion searches: where the particles are, and how they move.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "forces/laws.h"
#include "forces/units.h"
#include "integrators/block/criterion_kernel.h"
#include "integrators/motion.h"
#include "tree/tree.h"

namespace galsim::block {

// The mass of one cell and its moments, while they are summed.
template <std::size_t D>
struct Moments {
  // They are taken about `origin`, which is near, so that no digits are lost.
  void add(const Point<D>& position, const Point<D>& velocity, double its_mass, double spread2) {
    mass += its_mass;
    second += its_mass * (spread2 + squared_distance(position, origin));
    for (std::size_t axis = 0; axis < D; ++axis) {
      first[axis] += its_mass * (position[axis] - origin[axis]);
      momentum[axis] += its_mass * velocity[axis];
    }
  }

  void store(CellMotions<D>& cells, std::size_t lane) const {
    const double per_mass = mass > 0 ? 1 / mass : 0;
    double spread2 = second * per_mass;
    for (std::size_t axis = 0; axis < D; ++axis) {
      cells.centre[axis][lane] = origin[axis] + first[axis] * per_mass;
      cells.velocity[axis][lane] = momentum[axis] * per_mass;
      spread2 -= (first[axis] * per_mass) * (first[axis] * per_mass);
    }
    cells.mass[lane] = mass;
    cells.spread2[lane] = std::max(0.0, spread2);
  }

  Point<D> origin, first{}, momentum{};
  double mass = 0, second = 0;
};

template <std::size_t D>
class MotionTree {
 public:
  // With `is_shared`, other ranks search it too, so it has a tree however few its particles are.
  MotionTree(ThreadPool& pool, Isa isa, const Physics& physics, bool is_shared)
      : pool_(pool), isa_(isa), is_shared_(is_shared), workers_(pool.size()) {
    search_.softening = physics.softening;
    search_.is_logarithmic = has_logarithmic_potential(physics.law);
  }

  // Sorts the bodies, and finds the bounds of each cell.
  void build(const Bodies& bodies) {
    constexpr std::size_t leaf_size = 32, piece_size = 128;
    has_tree_ = bodies.count > (is_shared_ ? 0 : max_without_tree);
    velocities_ = {};
    leaves_.clear();
    pieces_.clear();
    const Siblings whole{0, 0, 1, {0, static_cast<std::uint32_t>(bodies.count)}};
    if (!has_tree()) {
      if (bodies.count > 0) pieces_.push_back(whole);
      return copy_few(bodies);
    }
    tree_.build(pool_, bodies, {leaf_size, {}});
    search_.bodies = tree_.sorted();
    search_.families = tree_.families();
    search_.motions = motions_.reserve(tree_.family_bound());
    motions_[0] = {};
    for (const Cell cell : tree_.top_cells()) clear_children(cell);
    upwards([this](Cell cell) { find_bounds(cell); }, /*clears=*/true);
    for_each_piece(tree_.families(), whole, piece_size,
                   [this](const Siblings& piece) { pieces_.push_back(piece); });
  }

  // Sorts their velocities into `room`.
  void add_velocities(const Rates& velocities, const Field& room) {
    velocities_ = rates_of(room);
    pool_.for_ranges(count(), streaming_range, [&](std::size_t begin, std::size_t end) {
      for (std::size_t axis = 0; axis < D; ++axis) {
        for (std::size_t k = begin; k < end; ++k)
          room.acceleration[axis][k] = velocities[axis][place_of(k)];
      }
    });
  }

  // Sums the mass of each cell and its moments, with the mean velocity if there are velocities.
  void add_moments() {
    if (!has_tree()) return;
    upwards([this](Cell cell) { sum_moments(cell); }, /*clears=*/false);
    list_leaves(Cell{});
  }

  void set_strength(double strength) { search_.strength = strength; }

  std::size_t count() const { return search_.bodies.count; }
  bool has_tree() const { return has_tree_; }
  const Tree<D>& tree() const { return tree_; }
  const Search<D>& search() const { return search_; }
  const std::vector<Siblings>& pieces() const { return pieces_; }
  std::uint32_t place_of(std::size_t k) const {
    return has_tree() ? tree_.input_index(k) : static_cast<std::uint32_t>(k);
  }
  Group rows_in(Cell cell) const {
    const Family<D>& family = tree_.families()[cell.family];
    return {family.first[cell.lane], family.count[cell.lane]};
  }
  const Rates& velocities() const { return velocities_; }
  const std::vector<Cell>& leaves() const { return leaves_; }  // after add_moments()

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
  // Up to this many particles are compared pair by pair, since a tree of one leaf would only cost
  // time.
  static constexpr std::size_t max_without_tree = 64;

  struct alignas(cache_line) Worker : Neighbours<D> {};

  // The copies can be read by whole vectors.
  void copy_few(Bodies bodies) {
    const auto copy = [&](const double*& values, double* to) {
      if (values == nullptr) return;
      std::copy_n(values, bodies.count, to);
      values = to;
    };
    for (std::size_t axis = 0; axis < D; ++axis) copy(bodies.position[axis], few_[axis]);
    copy(bodies.mass, few_[D]);
    copy(bodies.softening, few_[D + 1]);
    search_.bodies = bodies;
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

  bool is_leaf(Cell cell) const { return tree_.families()[cell.family].is_leaf(cell.lane); }

  void find_bounds(Cell cell) {
    const auto [first, count] = rows_in(cell);
    Bounds<D> bounds =
        bounds_of_rows(search_, search_.bodies, first, first + (is_leaf(cell) ? count : 0));
    for_each_child(tree_.families(), cell,
                   [&](Cell child) { include_cell(bounds, motions_[child.family], child.lane); });
    CellMotions<D>& cells = motions_[cell.family];
    for (std::size_t axis = 0; axis < D; ++axis) {
      cells.low[axis][cell.lane] = bounds.box.low[axis];
      cells.high[axis][cell.lane] = bounds.box.high[axis];
    }
    cells.heaviest[cell.lane] = bounds.heaviest;
    cells.softening2[cell.lane] = bounds.softening2;
  }

  void sum_moments(Cell cell) {
    const Bodies& bodies = search_.bodies;
    const auto [first, count] = rows_in(cell);
    Moments<D> sum{point_at<D>(bodies.position, first)};
    for (std::size_t i = first; is_leaf(cell) && i < first + count; ++i) {
      sum.add(point_at<D>(bodies.position, i),
              velocities_[0] ? point_at<D>(velocities_, i) : Point<D>{}, std::abs(bodies.mass[i]),
              0);
    }
    for_each_child(tree_.families(), cell, [&](Cell child) {
      const CellMotions<D>& cells = motions_[child.family];
      const std::size_t k = child.lane;
      sum.add(point_at<D>(cells.centre, k), point_at<D>(cells.velocity, k), cells.mass[k],
              cells.spread2[k]);
    });
    sum.store(motions_[cell.family], cell.lane);
  }

  void list_leaves(Cell cell) {
    if (is_leaf(cell)) leaves_.push_back(cell);
    for_each_child(tree_.families(), cell, [this](Cell child) { list_leaves(child); });
  }

  ThreadPool& pool_;
  Isa isa_;
  bool is_shared_, has_tree_ = false;
  Tree<D> tree_;
  double few_[D + 2][max_without_tree] = {};  // positions, masses and softenings, without a tree
  Rates velocities_{};
  Buffer<CellMotions<D>> motions_;
  Search<D> search_{};
  std::vector<Cell> leaves_;
  std::vector<Siblings> pieces_;
  std::vector<Worker> workers_;
};

}  // namespace galsim::block
