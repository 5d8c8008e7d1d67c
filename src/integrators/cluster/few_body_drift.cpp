#include "integrators/cluster/few_body_drift.h"

#include "integrators/cluster/regularised.h"
#include "orbits/kepler.h"

namespace galsim::cluster {
namespace {

// A segment lasts for this share of the time in which a perturbation changes.
constexpr double segment_share = 0.3;

// What the rest of a group does to one of its inner orbits.
struct Perturbation {
  double tide = 0;              // the sum of G m / r^3
  double timescale = HUGE_VAL;  // in which that changes
  bool is_negligible = true;
};

// Follows the stars under one node for one span of time.
class GroupDrift {
 public:
  GroupDrift(Hierarchy& tree, std::size_t top, const DriftContext& context)
      : tree_(tree),
        top_(top),
        context_(context),
        regularised_(context.isa, tolerances_.regularised, 2e-3 * tolerances_.energy) {}

  void run(double dt, Window window);

 private:
  // The orbits above a node, from the outermost in.
  struct Ancestor {
    std::size_t node, part;  // the part leads to the node
  };

  bool is_compact() const { return tree_[top_].is_faster_than(tolerances_.step / (2 * M_PI)); }
  double kozai_time(std::size_t node) const;
  double share_done(double left) const;

  double plan_segment(double left);
  void plan_parts(std::size_t node, std::size_t depth, double& span);
  Perturbation perturbation_of(const Susceptibility& pair, std::size_t depth) const;
  double follow_segment(double span, double left);
  void trade_tidal_energy(double sign);
  void look_for_contacts(const Hierarchy& before, double dt, double from, double to);

  Hierarchy& tree_;
  std::size_t top_;
  const DriftContext& context_;
  const Tolerances& tolerances_ = context_.tolerances;
  ContactWatch& contacts_ = context_.contacts;
  Regularised regularised_;

  double whole_ = 0;  // the span
  Window window_{};
  double steps_ = 0, allowed_steps_ = HUGE_VAL, least_share_ = 0;

  // These hold for one segment.
  bool is_periodic_ = false;
  NodeSet unperturbed_, slowed_;
  SlowDowns slow_downs_{};
  Ancestor ancestors_[most_stars]{};
};

// A compact multiple may take more orbits in one shared step than the rest of the cluster takes
// work. Nothing outside can see their phases, so its clock stops once it has used up its budget.
// One that is not stable is soon to break up, and gets far more.
void GroupDrift::run(double dt, Window window) {
  whole_ = dt, window_ = window;
  for (double left = dt; left != 0 && share_done(left) < 1;) {
    tree_.nest(top_);
    is_periodic_ = is_compact() && tree_.is_stable(top_);
    const double budget = tolerances_.budget * std::abs(dt) / tolerances_.crossing_time;
    allowed_steps_ = is_compact() ? 8 + budget * (is_periodic_ ? 1 : 20) : HUGE_VAL;
    // A few Kozai cycles in each crossing time are followed at any cost.
    least_share_ = is_periodic_ ? 4 * kozai_time(top_) / tolerances_.crossing_time : 0;
    const double taken = follow_segment(plan_segment(left), left);
    left = taken == left ? 0 : left - taken;
  }
  tree_.nest(top_);
}

// It is at least 1 once the budget is used up. The last step may approach the end from beyond.
double GroupDrift::share_done(double left) const {
  const double of_time = std::min(0.999999, 1 - left / whole_);
  const double of_budget = steps_ / allowed_steps_;
  return std::max(of_time,
                  least_share_ > 0 ? std::min(of_budget, of_time / least_share_) : of_budget);
}

// The time of the slowest Kozai cycle under a node (Antognini 2015, MNRAS 452, 3610).
double GroupDrift::kozai_time(std::size_t node) const {
  const Orbit outer = tree_[node].orbit();
  const double roundness = std::sqrt(1 - outer.e * outer.e);
  const double per_inner = 2.7 * roundness * std::pow(roundness / outer.frequency, 2);
  double longest = 0;
  for (const std::size_t part : {tree_[node].first, tree_[node].second}) {
    if (tree_.is_star(part)) continue;
    longest = std::max({longest, per_inner * tree_[part].orbit().frequency, kozai_time(part)});
  }
  return longest;
}

// Where the outer orbits repeat many times, their pericentres count, so that one slow-down holds
// throughout. Each change of it would jolt the eccentricity.
Perturbation GroupDrift::perturbation_of(const Susceptibility& pair, std::size_t depth) const {
  Perturbation sum;
  Phase offset{};  // of the pair from the centre of the part that holds it
  while (depth-- > 0) {
    const Node& above = tree_[ancestors_[depth].node];
    const bool is_first = ancestors_[depth].part == above.first;
    const std::size_t other = is_first ? above.second : above.first;
    const Phase apart = offset.plus(is_first ? -1 : 1, above.separation);
    offset = offset.plus(is_first ? -above.share : 1 - above.share, above.separation);

    double r = is_periodic_ ? above.orbit().pericentre : length(apart.x);
    const double v2 = is_periodic_ ? above.gm / r : dot(apart.v, apart.v);
    if (!tree_.is_star(other)) r = std::max(r / 3, r - length(tree_[other].separation.x));
    sum.timescale = std::min(sum.timescale, r / std::sqrt(v2 + above.gm / r));
    if (!is_periodic_) r *= 1 - segment_share;
    sum.tide += tree_[other].gm / (r * r * r);
    const double duration = is_periodic_ ? tolerances_.crossing_time
                                         : duration_of_passage(apart, above.gm, r, tolerances_);
    sum.is_negligible = sum.is_negligible && !pair.minds(tree_[other].gm, r, duration);
  }
  return sum;
}

// Gives each slowed pair the greatest slow-down that its perturbation allows.
void GroupDrift::plan_parts(std::size_t node, std::size_t depth, double& span) {
  for (const std::size_t part : {tree_[node].first, tree_[node].second}) {
    if (tree_.is_star(part)) continue;
    ancestors_[depth] = {node, part};
    const Node& pair = tree_[part];
    if (!pair.is_faster_than(tolerances_.unresolved_time())) {
      plan_parts(part, depth + 1, span);
      continue;
    }
    const Susceptibility inner(pair, tolerances_);
    const Perturbation outside = perturbation_of(inner, depth + 1);
    const double longest = is_periodic_ ? HUGE_VAL : segment_share * outside.timescale;
    if (outside.is_negligible) {
      unperturbed_.set(part), span = std::min(span, longest);
      continue;
    }
    plan_parts(part, depth + 1, span);
    const auto is_point = [&](std::size_t k) { return tree_.is_star(k) || unperturbed_[k]; };
    if (!is_point(pair.first) || !is_point(pair.second)) continue;
    const double strength = 2 * outside.tide * std::pow(inner.size, 3) / pair.gm;
    const double most = std::min((is_periodic_ ? 6 : 1) * tolerances_.slow_down / strength,
                                 segment_share * outside.timescale * inner.frequency / (2 * M_PI));
    if (most < 2) continue;
    slowed_.set(part), slow_downs_[part] = most, span = std::min(span, longest);
  }
}

// A slowed pair leaves out whole turns only, so it ends the segment at its true phase.
double GroupDrift::plan_segment(double left) {
  unperturbed_.reset(), slowed_.reset(), slow_downs_.fill(1);
  double span = std::abs(left);
  plan_parts(top_, 0, span);
  for (std::size_t node = tree_.star_count(); node < tree_.root(); ++node) {
    if (!slowed_[node]) continue;
    const double turns = span * tree_[node].orbit().frequency / (2 * M_PI);
    const double left_out = std::floor(turns - std::max(1.0, turns / slow_downs_[node]));
    slowed_[node] = left_out > 0;
    slow_downs_[node] = left_out > 0 ? turns / (turns - left_out) : 1;
  }
  return std::copysign(span, left);
}

// Without slowed or unperturbed pairs a segment is one step, since the next may have some.
double GroupDrift::follow_segment(double span, double left) {
  double bindings[most_nodes];
  for (std::size_t node = tree_.star_count(); node < tree_.root(); ++node)
    bindings[node] = slowed_[node] ? tree_[node].binding() : 0;
  const double first_share = share_done(left);
  const auto is_point = [&](std::size_t k) { return tree_.is_star(k) || unperturbed_[k]; };

  trade_tidal_energy(1);
  double rest = span;
  if (Node& top = tree_[top_]; is_point(top.first) && is_point(top.second)) {
    kepler_drift(top.separation.x, top.separation.v, top.gm, span);
    rest = 0;
  }
  while (rest != 0) {
    const Hierarchy before = contacts_.is_on() ? tree_ : Hierarchy();
    const double from = share_done(left - (span - rest));
    const double dt = regularised_.step(tree_, top_, unperturbed_, slow_downs_, rest);
    const double wanted = std::abs(dt) < std::abs(rest) ? dt : rest;
    rest -= dt, ++steps_;
    const double to = share_done(left - (span - rest));
    if (contacts_.is_on() && dt / whole_ > 0) look_for_contacts(before, wanted, from, to);
    if ((unperturbed_ | slowed_).none() || to >= 1) break;
    tree_.nest(top_, unperturbed_ | slowed_);
  }

  const double taken = span - rest;
  const Window window = window_.part(first_share, share_done(left - taken) - first_share);
  for (std::size_t node = tree_.star_count(); node < tree_.root(); ++node) {
    if (unperturbed_[node]) drift_few_bodies(tree_, node, taken, window, context_);
    if (!slowed_[node]) continue;
    // Slow-down magnifies the work of the perturbers, of which the pair must keep only the true
    // part.
    Node& pair = tree_[node];
    pair.set_binding(bindings[node] + (pair.binding() - bindings[node]) / slow_downs_[node]);
  }
  trade_tidal_energy(-1);
  return taken;
}

void GroupDrift::trade_tidal_energy(double sign) {
  if (unperturbed_.none()) return;
  tree_.for_each_point(top_, {}, unperturbed_, [&](std::size_t pair, const Phase& here) {
    if (tree_.is_star(pair) || !(tree_[pair].binding() > 0)) return;
    const Susceptibility orbit(tree_[pair], tolerances_);
    tree_.for_each_point(top_, {}, unperturbed_, [&](std::size_t body, const Phase& there) {
      const Vector3 d = difference(there.x, here.x);
      if (body != pair && dot(d, d) < orbit.reach * orbit.reach)
        tree_.trade_tidal_energy(pair, d, tree_[body].gm, sign);
    });
  });
}

// Each two stars are taken to follow their own Kepler orbit. That is close to the truth for a pair
// that is about to touch, and a false alarm costs only a shorter step.
void GroupDrift::look_for_contacts(const Hierarchy& before, double dt, double from, double to) {
  const Window window = window_.part(from, std::min(1.0, to) - from);
  const auto look_under = [&](std::size_t node, const auto& again) -> void {
    if (before.is_star(node) || unperturbed_[node]) return;
    const Node& pair = before[node];
    before.for_each_point(pair.first, {}, {}, [&](std::size_t i, const Phase& here) {
      before.for_each_point(
          pair.second, pair.separation, {}, [&](std::size_t j, const Phase& there) {
            const Node &a = before[i], &b = before[j];
            const Phase apart = there.plus(-1, here);
            const bool is_own_pair = i == pair.first && j == pair.second;
            if (!is_own_pair &&
                length(apart.x) > 4 * contacts_.reach({a.row, a.radius}, {b.row, b.radius}))
              return;
            contacts_.look({a.row, a.radius}, {b.row, b.radius}, apart, a.gm + b.gm,
                           dt / slow_downs_[node], window);
          });
    });
    again(pair.first, again), again(pair.second, again);
  };
  look_under(top_, look_under);
}

}  // namespace

void drift_few_bodies(Hierarchy& tree, std::size_t top, double dt, Window window,
                      const DriftContext& context) {
  Node& pair = tree[top];
  if (!tree.is_star(pair.first) || !tree.is_star(pair.second))
    return GroupDrift(tree, top, context).run(dt, window);
  const Node &a = tree[pair.first], &b = tree[pair.second];
  if (context.contacts.is_on()) {
    context.contacts.look({a.row, a.radius}, {b.row, b.radius}, pair.separation, pair.gm, dt,
                          window);
  }
  // A drift that ends near a collision has lost digits of its distance.
  const double binding = pair.binding();
  kepler_drift(pair.separation.x, pair.separation.v, pair.gm, dt);
  pair.add_energy((pair.binding() - binding) / 2);
}

}  // namespace galsim::cluster
