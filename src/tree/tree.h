// The quadtree (D = 2) or octree (D = 3), with each cell's mass and centre of mass.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "parallel/buffer.h"
#include "parallel/sort.h"
#include "parallel/thread_pool.h"
#include "particles.h"
#include "tree/box.h"
#include "tree/family.h"
#include "tree/morton.h"
#include "tree/rules.h"

namespace galsim {

template <std::size_t D>
struct TreeShape {
  // A leaf holds more only if they all lie at one point.
  std::size_t leaf_size = 8;
  // The root, while it holds every particle. Otherwise the root is their bounding cube.
  std::optional<Cube<D>> root;
  // Leaves too shrink to the smallest cell that holds their particles, which are in tree order.
  bool tight_leaves = false;
  // Particles that share a key go by position and mass, so the input's order changes nothing.
  bool is_order_independent = false;
  TreeRules<D>* rules = nullptr;  // in place of the usual ones
};

// The tree depends on the particles alone, not on the threads or on earlier builds; only the
// numbers of its families vary. A cell with a single child is replaced by that child.
template <std::size_t D>
class Tree {
 public:
  // Positions must be finite. Without masses the particles count as massless. The centre of mass
  // is meaningful only where a cell's masses have one sign.
  void build(ThreadPool& pool, const Bodies& bodies, const TreeShape<D>& shape);

  const Family<D>* families() const { return arena_.data(); }
  std::size_t family_bound() const { return arena_.bound(); }
  const Box<D>& bounds() const { return bounds_; }
  const Cube<D>& root() const { return root_; }

  // The particles in tree order, and where each was in the input.
  const Bodies& sorted() const { return sorted_; }
  std::uint32_t input_index(std::size_t k) const { return format_.index(keys_[k]); }

  // Cells that together hold every particle once, small enough to share out among threads; and
  // the cells above them, children before parents.
  struct Subtree {
    Cell cell;
    Cube<D> cube;
    std::uint32_t level;  // of `cube`, below the cube that the keys were made in
    std::uint32_t depth;  // of that cube below the root
  };
  const std::vector<Subtree>& subtrees() const { return subtrees_; }
  const std::vector<Cell>& top_cells() const { return top_cells_; }

#ifndef GALSIM_UPPSALA_ONLY
  // Room after the tree's own families and particles, for parts of other trees. The arrays may
  // move.
  struct Annex {
    Family<D>* families;
    std::array<double*, D> position;
    double *mass, *softening;                  // null if the tree's particles have no softenings
    std::size_t first_family, first_particle;  // of the new room
  };
  Annex annex(std::size_t families, std::size_t particles);
  void clear_annexes() { annexed_families_ = annexed_particles_ = 0; }
#endif

 private:
  // Subtrees are built by one worker each; the cells above them by the caller, with the pool.
  struct Builder {
    std::size_t worker;
    ThreadPool* pool;  // null inside a subtree
  };

  bool try_build(ThreadPool& pool, const Cube<D>& root);
  void grow(const Builder& builder, Subtree subtree);
  void grow_top(const Builder& builder, Subtree subtree);
  bool shrink_to_fit(const Builder& builder, Subtree& subtree);
  bool renew_keys(const Builder& builder, Subtree& subtree);
  void descend(Subtree& subtree, std::uint64_t key, std::size_t level) const;
  Cube<D> cube_of_child(const Subtree& parent, std::size_t child) const;
  void split(const Builder& builder, const Subtree& parent);
  std::uint32_t finish_leaves(std::uint32_t family, const Subtree& parent);
  std::uint32_t finish_single_particles(Family<D>& children) const;
  void set_centre_and_width(Cell cell, const Cube<D>& cube);
  void order_ties(std::size_t begin, std::size_t end, std::size_t longest);
  void gather(std::size_t begin, std::size_t end);

  Bodies input_, sorted_;
  std::size_t leaf_size_ = 0, subtree_size_ = 0;
  std::size_t max_unshrunk_count_ = 0;  // cells of up to this many particles do not shrink to fit
  std::size_t annexed_families_ = 0, annexed_particles_ = 0;
  bool is_order_independent_ = false;
  TreeRules<D> usual_rules_;
  TreeRules<D>* rules_ = nullptr;
  Box<D> bounds_;
  Cube<D> root_{};
  KeyFormat<D> format_;
  Buffer<std::uint64_t> keys_, spare_keys_;
  ParallelSort sort_;
  std::array<Buffer<double>, D> position_;
  Buffer<double> mass_, softening_;
  std::vector<Subtree> subtrees_;
  std::vector<Cell> top_cells_;
  FamilyArena<D> arena_;
};

}  // namespace galsim
