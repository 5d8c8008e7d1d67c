#include "integrators/encounters/close_groups.h"

#include "integrators/encounters/disjoint_sets.h"

namespace galsim {

std::vector<CloseGroup> close_groups(const std::vector<RowPair>& pairs, Rows loners) {
  Rows rows = std::move(loners);
  for (const auto& [i, j] : pairs) rows.insert(rows.end(), {i, j});
  sort_without_repeats(rows);
  DisjointSets sets(rows.size());
  for (const auto& [i, j] : pairs) sets.join(place_in(rows, i), place_in(rows, j));

  std::vector<std::uint32_t> group_of(rows.size());
  std::vector<CloseGroup> groups;
  for (std::uint32_t k = 0; k < rows.size(); ++k) {
    const std::uint32_t root = sets.root_of(k);
    if (root == k) groups.emplace_back();
    group_of[k] = root == k ? static_cast<std::uint32_t>(groups.size() - 1) : group_of[root];
    groups[group_of[k]].rows.push_back(rows[k]);
  }
  for (const RowPair& pair : pairs)
    groups[group_of[place_in(rows, pair.first)]].pairs.push_back(pair);
  return groups;
}

}  // namespace galsim
