#include "events/outliers.h"

#include "analysis/binary_census.h"

namespace galsim {
namespace {

void join_binaries(const Scene& scene, std::vector<Outlier>& bodies) {
  Particles table(3, bodies.size());
  for (std::size_t k = 0; k < bodies.size(); ++k) {
    table.mass[k] = bodies[k].mass;
    set_vector(table.position, k, bodies[k].position),
        set_vector(table.velocity, k, bodies[k].velocity);
  }
  for (const Binary& binary :
       take_binary_census(scene.domain.system().pool(), table, scene.G).binaries) {
    Outlier whole{{}, binary.mass(), binary.position, binary.velocity};
    for (const Binary::Member& member : binary.members) {
      Rows& rows = bodies[member.index + (member.is_binary ? table.size() : 0)].rows;
      whole.rows.insert(whole.rows.end(), rows.begin(), rows.end());
      rows.clear();
    }
    bodies.push_back(std::move(whole));
  }
}

}  // namespace

std::vector<Outlier> find_outliers(const Scene& scene, const Vector3& centre, double radius) {
  const Particles& own = scene.domain.particles();
  const bool may_have_binaries = scene.softening == 0 && own.softening.empty() && scene.G > 0 &&
                                 scene.stepping.has_self_gravity && scene.domain.ranks().is_alone();
  const double least = may_have_binaries ? 0.95 * radius : radius;  // a partner may still be inside
  std::vector<Outlier> bodies;
  for (std::uint32_t i = 0; i < own.size(); ++i) {
    const Vector3 x = difference(vector_at(own.position, i), centre);
    if (dot(x, x) > least * least)
      bodies.push_back({{i}, own.mass[i], vector_at(own.position, i), vector_at(own.velocity, i)});
  }
  if (may_have_binaries && bodies.size() > 1) join_binaries(scene, bodies);
  const auto is_gone = [&](const Outlier& body) {
    return body.rows.empty() || distance(body.position, centre) <= radius;
  };
  bodies.erase(std::remove_if(bodies.begin(), bodies.end(), is_gone), bodies.end());
  return bodies;
}

double potential_at(const Scene& scene, const Outlier& body,
                    const std::vector<double>& potentials) {
  if (body.rows.size() == 1) return potentials[body.rows[0]];
  const Particles& own = scene.domain.particles();
  double sum = 0;
  for (const std::uint32_t i : body.rows) {
    double of_others = potentials[i];
    for (const std::uint32_t j : body.rows) {
      if (j != i)
        of_others += scene.G * own.mass[j] /
                     distance(vector_at(own.position, i), vector_at(own.position, j));
    }
    sum += own.mass[i] * of_others;
  }
  return sum / body.mass;
}

}  // namespace galsim
