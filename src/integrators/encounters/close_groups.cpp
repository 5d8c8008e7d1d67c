#include "integrators/encounters/close_groups.h"

#include <numeric>

namespace galsim {

// A disjoint-set forest with path halving (Tarjan and van Leeuwen 1984, J. ACM 31, 245).
std::vector<CloseGroup> close_groups(const std::vector<RowPair>& pairs, Rows loners) {
  Rows rows = std::move(loners);
  for (const auto& [i, j] : pairs) rows.insert(rows.end(), {i, j});
  sort_without_repeats(rows);
  std::vector<std::uint32_t> parent(rows.size()), group_of(rows.size());
  std::iota(parent.begin(), parent.end(), 0U);
  const auto root_of = [&](std::uint32_t k) {
    while (parent[k] != k) k = parent[k] = parent[parent[k]];
    return k;
  };
  for (const auto& [i, j] : pairs) {
    const std::uint32_t a = root_of(place_in(rows, i)), b = root_of(place_in(rows, j));
    parent[std::max(a, b)] = std::min(a, b);
  }

  std::vector<CloseGroup> groups;
  for (std::uint32_t k = 0; k < rows.size(); ++k) {
    const std::uint32_t root = root_of(k);
    if (root == k) groups.emplace_back();
    group_of[k] = root == k ? static_cast<std::uint32_t>(groups.size() - 1) : group_of[root];
    groups[group_of[k]].rows.push_back(rows[k]);
  }
  for (const RowPair& pair : pairs)
    groups[group_of[place_in(rows, pair.first)]].pairs.push_back(pair);
  return groups;
}

}  // namespace galsim
