#include "integrators/cluster/far_field.h"

#include "integrators/cluster/softened_gravity.h"

namespace galsim::cluster {
namespace {

// Gives all the stars of each orbit that the shared step does not resolve their mean.
void share_out(const Group& group, const Tolerances& tolerances, std::vector<Vector3>& by_row) {
  const Hierarchy& tree = group.tree;
  const NodeSet points = group.unresolved_by(tolerances.step);
  tree.for_each_point(tree.root(), {}, points, [&](std::size_t node, const Phase& /*phase*/) {
    const Vector3 mean = tree.mean(node, [&](const Node& star) { return by_row[star.row]; });
    tree.for_each_star(node, [&](const Node& star) { by_row[star.row] = mean; });
  });
}

Vector3 acceleration_in(const Field& field, std::size_t row) {
  const auto& [x, y, z] = field.acceleration;
  return {x[row], y[row], z != nullptr ? z[row] : 0};
}

}  // namespace

void FarField::set_support(double support) {
  if (std::exchange(support_, support) != support) method_.reset(), has_gravity_ = false;
}

void FarField::evaluate(System& system, Objects& objects) {
  const Particles& particles = system.particles();
  own_.resize(particles.size());
  find_external(system);
  if (particles.size() <= most_stars) {  // they are all in one group
    std::fill(own_.begin(), own_.end(), Vector3{});
    if (!external_.empty() && objects.at[0].group != nullptr)
      share_out(*objects.at[0].group, objects.tolerances, external_);
    return;
  }
  if (!has_gravity_) {
    if (!method_)
      method_ =
          make_softened_gravity(*options_.processor, options_.solver, particles.bodies(), support_);
    gravity_ = buffer_.field(particles.dim, particles.size());
    system.time_as_forces([&] { method_->evaluate(particles.bodies(), gravity_); });
    has_gravity_ = true;
  }
  system.pool().for_ranges(own_.size(), streaming_range, [&](std::size_t begin, std::size_t end) {
    for (std::size_t row = begin; row < end; ++row) own_[row] = acceleration_in(gravity_, row);
  });
  take_out_neighbours(system, objects);
}

void FarField::find_external(System& system) {
  if (system.other_forces().is_empty()) return;
  const Particles& particles = system.particles();
  Forces forces(particles.dim, particles.size());
  system.other_forces().add_to(forces.field(), moving_bodies(particles), system.time);
  external_.resize(particles.size());
  for (std::size_t row = 0; row < external_.size(); ++row)
    external_[row] = vector_at(forces.acceleration, row);
}

void FarField::take_out_neighbours(System& system, Objects& objects) {
  const Particles& particles = system.particles();
  const double G = options_.physics.G;
  const Softening<double> spline(Law::spline, support_ / Spline<double>::support);
  const auto take_out = [&](std::uint32_t i, std::uint32_t j) {
    const Vector3 d =
        difference(vector_at(particles.position, j), vector_at(particles.position, i));
    const double factor = G * spline.factor(dot(d, d));
    own_[i] = plus(own_[i], -factor * particles.mass[j], d);
    own_[j] = plus(own_[j], factor * particles.mass[i], d);
  };
  objects.neighbours.for_each(system.pool(), [&](auto, const RowPair* pair, const RowPair* end,
                                                 auto) {
    for (; pair != end; ++pair) {
      Objects::for_each_row(objects.at[pair->first], [&](std::uint32_t i) {
        Objects::for_each_row(objects.at[pair->second], [&](std::uint32_t j) { take_out(i, j); });
      });
    }
  });

  struct Sums {
    Vector3 force;
    double gm, squares;
  };
  const auto finish = [&](std::size_t begin, std::size_t end) {
    Sums sums{};
    for (std::size_t place = begin; place < end; ++place) {
      const Object& object = objects.at[place];
      if (!object.is_there()) continue;
      if (const Group* const group = object.group) {
        for (std::size_t i = 1; i < object.stars; ++i) {
          for (std::size_t j = 0; j < i; ++j) take_out(group->tree[i].row, group->tree[j].row);
        }
        share_out(*group, objects.tolerances, own_);
        if (!external_.empty()) share_out(*group, objects.tolerances, external_);
      }
      Objects::for_each_row(object, [&](std::uint32_t row) {
        const double gm = G * particles.mass[row];
        sums = {plus(sums.force, gm, own_[row]), sums.gm + gm,
                sums.squares + gm * dot(own_[row], own_[row])};
      });
    }
    return sums;
  };
  const auto sums =
      system.pool().reduce<Sums>(objects.at.size(), finish, [](Sums& whole, const Sums& part) {
        whole = {plus(whole.force, 1, part.force), whole.gm + part.gm,
                 whole.squares + part.squares};
      });
  net_ = sums.gm > 0 ? scaled(1 / sums.gm, sums.force) : Vector3{};
  sum_of_squares_ = sums.squares;
}

void FarField::evaluate_further_on(System& system, Objects& objects, double shift) {
  Axes& position = system.particles().position;
  system.pool().for_ranges(own_.size(), streaming_range, [&](std::size_t begin, std::size_t end) {
    for (std::size_t row = begin; row < end; ++row) {
      const Vector3 whole = external_.empty() ? own_[row] : plus(own_[row], 1, external_[row]);
      set_vector(position, row, plus(vector_at(position, row), shift, whole));
    }
  });
  particles_moved();
  evaluate(system, objects);
}

// The net force is taken off, since on a fast orbit it would do more work than all other errors.
double FarField::kick(System& system, Objects& objects, double dt) const {
  const std::vector<double>& mass = system.particles().mass;
  const auto kick_range = [&](std::size_t begin, std::size_t end) {
    double work = 0;
    const auto change_of = [&](std::uint32_t row, const Vector3& velocity) {
      const Vector3 own = scaled(dt, difference(own_[row], net_));
      if (external_.empty()) return own;
      const Vector3 change = plus(own, dt, external_[row]);
      work += mass[row] * dt * dot(external_[row], plus(velocity, 0.5, change));
      return change;
    };
    for (std::size_t place = begin; place < end; ++place) {
      Object& object = objects.at[place];
      if (!object.is_there()) continue;
      Vector3& velocity = object.phase.v;
      if (object.group == nullptr) {
        velocity = plus(velocity, 1, change_of(object.row, velocity));
        continue;
      }
      Hierarchy& tree = object.group->tree;
      Vector3 changes[most_nodes];
      tree.for_each_point(tree.root(), object.phase, {}, [&](std::size_t star, const Phase& phase) {
        changes[star] = change_of(tree[star].row, phase.v);
      });
      velocity = plus(velocity, 1, tree.kick(tree.root(), {}, changes));
    }
    return work;
  };
  return system.pool().reduce<double>(objects.at.size(), kick_range,
                                      [](double& whole, double part) { whole += part; });
}

}  // namespace galsim::cluster
