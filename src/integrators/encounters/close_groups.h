// Joins close pairs into groups, of which no two share a body: the friends of friends.
#pragma once

#include <algorithm>
#include <vector>

#include "data/rows.h"
#include "integrators/encounters/close_pairs.h"

namespace galsim {

struct CloseGroup {
  Rows rows;
  std::vector<RowPair> pairs;
};

// Each of the `loners` that is in no pair makes a group of its own. The groups are in the order of
// their first rows.
std::vector<CloseGroup> close_groups(const std::vector<RowPair>& pairs, Rows loners);

template <class T>
void sort_without_repeats(std::vector<T>& values) {
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

}  // namespace galsim
