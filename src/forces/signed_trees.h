// The sources of a tree method.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "forces/group_kernel.h"
#include "forces/masses.h"
#include "tree/tree.h"

namespace galsim {

// Masses of both signs have no useful centre of mass, so negative masses get a second tree, and
// the two fields are added. Both trees hold every particle, in the same order.
template <std::size_t D>
class SignedTrees {
 public:
  void build(ThreadPool& pool, const Bodies& sources, const TreeShape<D>& shape) {
    build(pool, sources, shape, survey_masses(pool, sources));
  }

  // `survey` may cover other processes' masses as well.
  void build(ThreadPool& pool, const Bodies& sources, const TreeShape<D>& shape,
             const MassSurvey& survey) {
    survey_ = survey;
    leaf_size_ = shape.leaf_size;
    if (!survey_.any_negative) return trees_[0].build(pool, sources, shape);

    double* mass = one_sign_.reserve(sources.count);
    for (std::size_t sign = 0; sign < 2; ++sign) {
      std::transform(sources.mass, sources.mass + sources.count, mass,
                     [sign](double m) { return (m < 0) == (sign == 1) ? m : 0; });
      trees_[sign].build(pool, {sources, mass}, shape);
    }
  }

  std::size_t size() const { return survey_.any_negative ? 2 : 1; }
  const Tree<D>& operator[](std::size_t sign) const { return trees_[sign]; }
  Tree<D>& operator[](std::size_t sign) { return trees_[sign]; }
  const MassSurvey& survey() const { return survey_; }

  // For the field of one tree at the points of `targets`, which may be the first tree itself.
  GroupJob<D> job(std::size_t sign, const Tree<D>& targets, const Physics& physics,
                  const Field& field) const {
    const Tree<D>& tree = trees_[sign];
    Box<D> bounds = targets.bounds();
    bounds.include(tree.bounds());
    return {tree.families(),
            tree.sorted(),
            &targets == trees_.data() ? tree.sorted() : Bodies{targets.sorted(), nullptr},
            leaf_size_,
            physics,
            field.potential != nullptr,
            bounds.longest_side(),
            survey_};
  }

 private:
  std::array<Tree<D>, 2> trees_;
  MassSurvey survey_;
  std::size_t leaf_size_ = 0;
  Buffer<double> one_sign_;
};

// Writes a bunch's results to their places in the input's order. With `add`, what is there already
// is first added to the results.
template <std::size_t D>
void scatter(GroupField<D>& results, const Bunch& bunch, const Tree<D>& targets, const Field& field,
             bool add) {
  const auto put = [add](double& place, double& value) { place = add ? value += place : value; };
  auto* value = results.values.data();
  for (std::size_t k = bunch.first(), end = bunch.end(); k < end; ++k, ++value) {
    const std::size_t i = targets.input_index(k);
    for (std::size_t axis = 0; axis < D; ++axis) {
      put(field.acceleration[axis][i], value->acceleration[axis]);
    }
    if (field.potential != nullptr) put(field.potential[i], value->potential);
  }
}

}  // namespace galsim
