#include "integrators/cluster/grouping.h"

#include "integrator.h"
#include "integrators/cluster/reach.h"
#include "integrators/encounters/close_groups.h"

namespace galsim::cluster {
namespace {

// With this many pairs of neighbours for each star, the near field takes about a fifth of the time.
constexpr double suitable_pairs = 1;
// A star with this many others within a few free-fall distances of one step lies in a core whose
// own oscillations the step hardly resolves.
constexpr double greatest_crowd = 24;

}  // namespace

double Grouping::prepare(const Stars& stars, double least_distance,
                         const std::vector<Ejection>& known, Objects& objects) {
  search_.sort(stars.particles.bodies());
  const std::size_t count = search_.size();
  objects.at.resize(count), next_star_.resize(count);
  pool_.for_ranges(count, streaming_range, [&](std::size_t begin, std::size_t end) {
    for (std::size_t place = begin; place < end; ++place) {
      const Hierarchy::Star star = stars[search_.row_at(place)];
      objects.at[place] = {star.phase, star.gm, 0, {}, star.radius, 0, nullptr, star.row, 1, 0};
      next_star_[place] = static_cast<std::uint32_t>(place);
    }
  });
  sets_ = DisjointSets(count);
  groups_used_ = 0, joined_.clear();

  double factor = join_tight_pairs(stars, objects);
  if (factor < least_usable_factor) return factor;
  search_.find(
      [&](std::size_t place) -> std::optional<Sphere> {
        if (!objects.at[place].is_there()) return std::nullopt;
        return sphere_of(objects.at[place], objects, stars.mean_gm, 0.6 * least_distance);
      },
      objects.neighbours.pairs);
  built_.clear();
  factor = std::min(factor, join_neighbours(stars, objects));
  if (factor < least_usable_factor) return factor;

  // The groups that have been made since the search, and those known to eject, may reach further.
  for (const auto& [star, speed] : known) {
    built_.push_back(sets_.root_of(star));
    double& expected = objects.at[built_.back()].ejection_speed;
    expected = std::max(expected, speed);
  }
  sort_without_repeats(built_);
  std::vector<std::uint32_t> grown;
  for (const std::uint32_t place : built_) {
    const Object& object = objects.at[place];
    if (object.is_there() &&
        search_.find_further(place, reach_of(object, objects), objects.neighbours.pairs))
      grown.push_back(place);
  }
  name_pairs_by_objects(grown, objects);
  for (const Object& object : objects.at) {
    if (object.ejection_speed > 0 && object.is_there() && count > most_stars)
      factor = std::min(factor, factor_for_ejection(object, objects.tolerances));
  }

  std::vector<RowPair>& pairs = objects.neighbours.pairs;
  const auto are_tracers = [&](const RowPair& pair) {
    return objects.at[pair.first].gm + objects.at[pair.second].gm == 0;
  };
  if (std::count(stars.particles.mass.begin(), stars.particles.mass.end(), 0.0) > 1)
    pairs.erase(std::remove_if(pairs.begin(), pairs.end(), are_tracers), pairs.end());
  objects.neighbours.cut_by_place(count);
  return factor;
}

// The stars of a hard binary are so fast that they would have the whole cluster for neighbours. So
// such pairs are found first, by their distance alone.
double Grouping::join_tight_pairs(const Stars& stars, Objects& objects) {
  const double step = objects.tolerances.step;
  search_.find(
      [&](std::size_t place) -> std::optional<Sphere> {
        const Object& star = objects.at[place];
        return Sphere{{star.phase.x, {}}, 2 * std::cbrt(star.gm * step * step), 0};
      },
      spare_pairs_);
  const bool are_few = search_.size() <= most_stars;
  std::uint32_t crowd = 1;
  std::vector<RowPair> tight;
  for (const auto& [i, j] : spare_pairs_) {
    Object &a = objects.at[i], &b = objects.at[j];
    if (a.phase.x == b.phase.x) throw StepUnderflow();
    crowd = std::max({crowd, ++a.mark, ++b.mark});
    const Node pair{b.phase.plus(-1, a.phase), a.gm + b.gm};
    if (pair.is_faster_than(step)) tight.emplace_back(i, j);
  }
  for (const auto& [i, j] : spare_pairs_) objects.at[i].mark = objects.at[j].mark = 0;
  const double factor = are_few ? HUGE_VAL : std::sqrt(greatest_crowd / crowd);
  if (factor < least_usable_factor) return factor;

  for (const auto& [i, j] : tight) join(i, j, Bond::encounter, objects);
  for (std::uint32_t place = 1; are_few && place < search_.size(); ++place)
    join(0, place, Bond::needed, objects);
  build_groups(stars, objects);
  return factor;
}

// A new group may be bound to a further object, so this goes on until nothing is joined.
double Grouping::join_neighbours(const Stars& stars, Objects& objects) {
  const Tolerances& tolerances = objects.tolerances;
  const double lead = tolerances.step / tolerances.eta;
  std::vector<Bond> bonds;
  for (double factor = 0;;) {
    bonds.resize(objects.neighbours.pairs.size());
    // Pairs that are neighbours for their sizes would stay so at any step, and do not count.
    const auto judge = [&](std::size_t begin, std::size_t end) {
      double swift = 0;
      for (std::size_t k = begin; k < end; ++k) {
        const Object &a = objects.at[objects.neighbours.pairs[k].first],
                     &b = objects.at[objects.neighbours.pairs[k].second];
        const Phase apart = b.phase.plus(-1, a.phase);
        swift +=
            a.gm + b.gm > 0 && dot(apart.x, apart.x) < lead * lead * dot(apart.v, apart.v) ? 1 : 0;
        bonds[k] = bond_between(a, b, objects);
      }
      return swift;
    };
    const auto swift =
        pool_.reduce<double>(bonds.size(), judge, [](double& sum, double part) { sum += part; });
    if (factor == 0)
      factor = std::cbrt(suitable_pairs * static_cast<double>(search_.size()) / swift);

    for (const Bond bond :
         {Bond::needed, Bond::encounter, Bond::tide, Bond::turn, Bond::slow_orbit}) {
      for (std::size_t k = 0; k < bonds.size(); ++k) {
        if (bonds[k] != bond || join(objects.neighbours.pairs[k].first,
                                     objects.neighbours.pairs[k].second, bond, objects))
          continue;
        if (bond == Bond::needed) return least_usable_factor * 0.9;
      }
    }
    if (joined_.empty()) return factor;
    name_pairs_by_objects(joined_, objects);
    build_groups(stars, objects);
  }
}

// False if the group would be too large.
bool Grouping::join(std::uint32_t i, std::uint32_t j, Bond bond, Objects& objects) {
  const std::uint32_t a = sets_.root_of(i), b = sets_.root_of(j);
  if (a == b) return true;
  const std::uint32_t stars = objects.at[a].stars + objects.at[b].stars;
  if (stars > largest_group(bond)) return false;
  const std::uint32_t root = sets_.join(a, b);
  objects.at[a].stars = objects.at[b].stars = 0;
  objects.at[root].stars = stars;
  std::swap(next_star_[a], next_star_[b]);
  joined_.push_back(root);
  return true;
}

void Grouping::build_groups(const Stars& stars, Objects& objects) {
  std::vector<std::uint32_t> places;
  for (const std::uint32_t place : joined_) {
    Object& object = objects.at[place];
    if (!object.is_there() || std::exchange(object.mark, 1) == 1) continue;
    if (groups_used_ == groups_.size()) groups_.emplace_back();
    object.group = &groups_[groups_used_++];
    places.push_back(place);
  }
  joined_.clear();
  const Tolerances& tolerances = objects.tolerances;
  pool_.for_ranges(places.size(), 64, [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k) {
      Object& object = objects.at[places[k]];
      Group& group = *object.group;
      Hierarchy::Star members[most_stars];
      group.time = group.greatest_radius = 0;
      for (std::uint32_t star = 0, place = places[k]; star < object.stars;
           place = next_star_[place]) {
        members[star] = stars[search_.row_at(place)];
        group.greatest_radius = std::max(group.greatest_radius, members[star++].radius);
      }
      object.phase = group.tree.assign(members, object.stars);
      const Node& root = group.tree[group.tree.root()];
      object.gm = root.gm, object.mark = 0;
      const bool is_stable = group.tree.is_stable(group.tree.root());
      group.choose_widest_angle(tolerances.step);
      group.is_point = is_stable && root.is_faster_than(tolerances.step / group.widest_angle);
      if (group.is_point) group.as_point = {root, tolerances};
      group.first_velocity = object.phase.v, group.first_parting_speed = group.tree.parting_speed();
      object.ejection_speed = is_stable ? 0 : ejection_speed_of(group.tree, tolerances);
    }
  });
  built_.insert(built_.end(), places.begin(), places.end());
}

// Only the pairs of the objects that have changed can have become twins, or lie within one object.
void Grouping::name_pairs_by_objects(const std::vector<std::uint32_t>& changed, Objects& objects) {
  if (changed.empty()) return;
  std::vector<char> has_changed(search_.size());
  for (const std::uint32_t place : changed) has_changed[sets_.root_of(place)] = 1;
  std::vector<RowPair>& pairs = objects.neighbours.pairs;
  spare_pairs_.clear();
  std::size_t kept = 0;
  for (const RowPair& pair : pairs) {
    const std::uint32_t a = sets_.root_of(pair.first), b = sets_.root_of(pair.second);
    if (has_changed[a] == 0 && has_changed[b] == 0) {
      pairs[kept++] = pair;
    } else if (a != b) {
      spare_pairs_.emplace_back(std::min(a, b), std::max(a, b));
    }
  }
  sort_without_repeats(spare_pairs_);
  pairs.resize(kept);
  pairs.insert(pairs.end(), spare_pairs_.begin(), spare_pairs_.end());
}

}  // namespace galsim::cluster
