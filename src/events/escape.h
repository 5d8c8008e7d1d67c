// Escapers: bodies that are beyond a radius from the centre, moving outwards, and unbound. A
// binary is one body.
#pragma once

#include "analysis/centre.h"
#include "events/outliers.h"
#include "events/scene.h"
#include "forces/description.h"
#include "text/exact_text.h"

namespace galsim {

class Escape final : public Event {
 public:
  Escape(const std::string& radius, bool stops_run)
      : kind_(stops_run ? "stop_at_escape" : "escape"),
        radius_(parse_value({"R", Parameter::positive}, radius, kind_)),
        stops_run_(stops_run) {}

  std::string description() const override { return kind_ + ":" + exact_text(radius_); }
  bool stops_run() const override { return stops_run_; }

  // The potentials cost a force evaluation, so they are taken only if a bound on them leaves a
  // doubt.
  Rows pick_rows(const Scene& scene) const override {
    Domain& domain = scene.domain;
    const Frame frame = frame_of(scene);
    std::vector<Outlier> leaving = find_outliers(scene, frame.centre.position, radius_);
    const auto stays = [&](const Outlier& body) {
      return !is_leaving(scene, frame, body) ||
             energy_in_fields(scene, frame, body) < least_depth(scene, frame, body);
    };
    leaving.erase(std::remove_if(leaving.begin(), leaving.end(), stays), leaving.end());
    Rows rows;
    if (!domain.ranks().any(!leaving.empty())) return rows;
    const std::vector<double>& potentials = domain.system().potentials();
    // Under ranks the particles may have moved in that call.
    if (!domain.ranks().is_alone()) leaving = find_outliers(scene, frame.centre.position, radius_);
    for (const Outlier& body : leaving) {
      if (is_leaving(scene, frame, body) &&
          energy_in_fields(scene, frame, body) + potential_at(scene, body, potentials) > 0)
        rows.insert(rows.end(), body.rows.begin(), body.rows.end());
    }
    std::sort(rows.begin(), rows.end());
    return rows;
  }

  // Before a body at its present speed, or one that falls from rest, gets a tenth beyond the
  // radius.
  double time_to_next_look(const Scene& scene) const override {
    const Centre centre = frame_of(scene).centre;
    const Particles& own = scene.domain.particles();
    double soonest = 0.1 * radius_ / std::sqrt(std::abs(scene.G * centre.total_mass) / radius_);
    for (std::size_t i = 0; i < own.size(); ++i) {
      const double r = distance(vector_at(own.position, i), centre.position);
      const double speed = distance(vector_at(own.velocity, i), centre.velocity);
      soonest = std::min(soonest, std::max(0.1 * radius_, 1.1 * radius_ - r) / speed);
    }
    return scene.domain.ranks().reduce(
        soonest, [](double& whole, double part) { whole = std::min(whole, part); });
  }

 private:
  struct Frame {
    Centre centre;
    const ExternalField* holder;  // the nearest field, if the particles surround one
  };

  // Particles that surround the centre of an external field are held by the fields too. Any others
  // are a satellite, whose stars escape from its own gravity.
  Frame frame_of(const Scene& scene) const {
    const Centre own = find_centre(scene.domain, radius_);
    Frame frame{own, nullptr};
    double nearest = scene.stepping.has_self_gravity ? radius_ : HUGE_VAL;
    for (const auto& field : scene.stepping.external) {
      auto [centre, velocity] = field->centre(scene.domain.system().time);
      if (scene.domain.particles().dim == 2) centre[2] = velocity[2] = 0;
      const double offset = distance(own.position, centre);
      if (offset > nearest) continue;
      nearest = offset;
      frame = {{centre, velocity, own.total_mass, own.mean_radius + offset}, field.get()};
    }
    return frame;
  }

  static bool is_leaving(const Scene& scene, const Frame& frame, const Outlier& body) {
    const Vector3 x = difference(body.position, frame.centre.position);
    return scene.direction * dot(x, difference(body.velocity, frame.centre.velocity)) > 0;
  }

  // Per unit mass, and without self-gravity. A field's potential counts from its value very far
  // away, so nothing escapes from a logarithmic one. Only the fields that move along count.
  static double energy_in_fields(const Scene& scene, const Frame& frame, const Outlier& body) {
    const Particles& own = scene.domain.particles();
    const Vector3 v = difference(body.velocity, frame.centre.velocity);
    if (frame.holder == nullptr) return dot(v, v) / 2;
    Particles here_and_far(own.dim, 2);
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(own.dim); ++axis) {
      const double x = body.position[axis];
      here_and_far.position[axis] = {x, 1e30 * (x - frame.centre.position[axis])};
    }
    Forces values(own.dim, 2, /*with_potentials=*/true);
    const double time = scene.domain.system().time;
    const Vector3 common = frame.holder->centre(time).velocity;
    for (const auto& field : scene.stepping.external) {
      if (field->centre(time).velocity == common)
        field->add_to(values.field(), here_and_far.bodies(), time, scene.G);
    }
    return dot(v, v) / 2 + values.potential[0] - values.potential[1];
  }

  // The other bodies' mean distance is at most r plus their mean radius, and 1 / distance is
  // convex, so an unsoftened potential is at least this deep. The margin allows for a softening.
  static double least_depth(const Scene& scene, const Frame& frame, const Outlier& body) {
    constexpr double margin = 0.9;
    const Centre& centre = frame.centre;
    const double others = centre.total_mass - body.mass;
    if (!(others > 0) || !scene.stepping.has_self_gravity) return 0;
    const double r = distance(body.position, centre.position);
    return margin * scene.G * others / (r + centre.mean_radius * centre.total_mass / others);
  }

  std::string kind_;
  double radius_;
  bool stops_run_;
};

}  // namespace galsim
