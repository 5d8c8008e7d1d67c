#include "support/random_runs.h"

#include <algorithm>
#include <cmath>

#include "data/rows.h"
#include "data/vector3.h"
#include "models/random.h"
#include "text/exact_text.h"
#include "text/words.h"

namespace galsim::test {
namespace {

// G is 1, and the main system has a mass and a radius of about 1.
class RunComposer {
 public:
  RunComposer(std::uint64_t seed, std::size_t max_count)
      : random_(seed),
        seed_(seed),
        count_(static_cast<std::size_t>(between(300, static_cast<double>(max_count)))) {}

  RandomRun compose() {
    using Kind = void (RunComposer::*)();
    constexpr Kind kinds[kinds_of_run] = {&RunComposer::sphere,     &RunComposer::disc,
                                          &RunComposer::collapse,   &RunComposer::merger,
                                          &RunComposer::satellite,  &RunComposer::flyby,
                                          &RunComposer::black_hole, &RunComposer::tracers};
    run_.softening = between(0.008, 0.08);
    (this->*kinds[seed_ % kinds_of_run])();
    if (run_.members == 0) run_.members = run_.particles.size();
    if (run_.external.empty() && chance(0.3)) {
      run_.particles = moved(run_.particles, {}, direction(between(1, 1000)));
      run_.recipe += ", moving";
    }
    // In a step, the fastest pairs cross at most half a softening length.
    run_.tiny_step = std::min(run_.tiny_step, run_.softening / (4 * top_speed_));
    return finished();
  }

  RandomRun compose_cluster() {
    using Kind = void (RunComposer::*)();
    constexpr Kind kinds[kinds_of_cluster] = {&RunComposer::star_cluster,
                                              &RunComposer::triples,
                                              &RunComposer::cluster_with_black_hole,
                                              &RunComposer::cold_cluster,
                                              &RunComposer::clumpy_cluster,
                                              &RunComposer::cluster_with_tracers,
                                              &RunComposer::cluster_in_field};
    // The cost grows as the square of the stars, so there are fewer, and many run for less long.
    count_ = count_ / 2;
    run_.until = between(3, 30) * std::min(1.0, std::sqrt(300 / static_cast<double>(count_)));
    (this->*kinds[(seed_ - first_cluster_seed) % kinds_of_cluster])();
    if (chance(0.3)) {
      run_.events = {parse_event("escape:" + exact_text(between(3, 10)))};
      run_.recipe += ", losing its escapers";
    } else if (run_.external.empty() && chance(0.3)) {
      run_.particles =
          moved(run_.particles, direction(between(1, 1000)), direction(between(1, 100)));
      run_.recipe += ", moving";
    }
    return finished();
  }

 private:
  RandomRun finished() {
    run_.recipe = "seed " + std::to_string(seed_) + ": " + run_.recipe + ", " +
                  std::to_string(run_.particles.size()) + " particles, softening " +
                  rounded(run_.softening, 2) + ", until " + rounded(run_.until, 2);
    return run_;
  }

  double between(double least, double most) {
    return least * std::pow(most / least, random_.uniform());
  }
  bool chance(double probability) { return random_.uniform() < probability; }
  Vector3 direction(double length) {
    const double z = 2 * random_.uniform() - 1, angle = 2 * pi * random_.uniform();
    const double across = length * std::sqrt(1 - z * z);
    return {across * std::cos(angle), across * std::sin(angle), length * z};
  }

  static Particles moved(Particles particles, const Vector3& position, const Vector3& velocity) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      for (double& x : particles.position[axis]) x += position[axis];
      for (double& v : particles.velocity[axis]) v += velocity[axis];
    }
    return particles;
  }
  static Particles scaled(Particles particles, double mass, double radius) {
    for (double& m : particles.mass) m *= mass;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      for (double& x : particles.position[axis]) x *= radius;
      for (double& v : particles.velocity[axis]) v *= std::sqrt(mass / radius);
    }
    return particles;
  }
  static Particles one_body(double mass) {
    Particles body(3, 1);
    body.mass[0] = mass;
    return body;
  }
  void add(const Particles& more) {
    run_.particles = run_.particles.size() > 0 ? joined(run_.particles, more, 0) : more;
  }
  void begin(const std::string& recipe, double least_time, double most_time, double top_speed) {
    run_.recipe = recipe;
    run_.until = between(least_time, most_time);
    run_.tiny_step = run_.until / 500;
    top_speed_ = top_speed;
  }

  Particles some_sphere(std::size_t count) {
    const std::uint64_t seed = seed_ + count + run_.particles.size();
    if (chance(0.33)) return make_hernquist(3, count, seed);
    return chance(0.5) ? make_plummer(3, count, seed) : make_king(3, count, seed, between(3, 9));
  }

  void sphere() {
    begin("a sphere", 1, 40, 1.5);
    add(some_sphere(count_));
    if (chance(0.5)) return;
    for (double& m : run_.particles.mass) m *= between(0.1, 3.6);
    run_.recipe += " of unequal masses";
  }

  void disc() {
    begin("a disc", 2, 30, 1.5);
    add(make_disc(3, count_, seed_));
    if (chance(0.5)) return;
    run_.external = {parse_external_field("nfw:scale=5,mass=" + exact_text(between(1, 10)))};
    run_.recipe += " in a halo";
  }

  void collapse() {
    begin("a collapse", 0.7, 4, 8);
    add(chance(0.6) ? make_uniform(3, count_, seed_) : make_plummer(3, count_, seed_));
    const double warmth = between(0.01, 0.5);
    for (auto& axis : run_.particles.velocity) {
      for (double& v : axis) v *= warmth;
    }
  }

  // The orbit may be bound or not, so the total energy is anywhere around zero.
  void merger() {
    begin("a merger", 5, 30, 2.5);
    const double mass = between(0.1, 1), distance = between(4, 10);
    const auto smaller = static_cast<std::size_t>(static_cast<double>(count_) * mass / (1 + mass));
    add(chance(0.5) ? make_disc(3, count_ - smaller, seed_) : some_sphere(count_ - smaller));
    run_.members = run_.particles.size();
    const double speed = between(0.6, 2) * std::sqrt(2 * (1 + mass) / distance);
    add(moved(scaled(some_sphere(smaller), mass, std::sqrt(mass)), {distance, between(0.2, 2), 0},
              {-speed, 0, 0}));
  }

  // Its host is a field that is up to a million times heavier, or a live sphere.
  void satellite() {
    const double share = between(0.3, 0.9);  // of the circular speed
    if (chance(0.35)) {
      begin("a satellite in a live host", 3, 20, 1.5);
      const double mass = between(0.01, 0.1);
      const std::size_t members = std::max<std::size_t>(300, count_ / 3);
      add(moved(scaled(make_plummer(3, members, seed_), mass, 0.5 * std::cbrt(mass)), {2, 0, 0},
                {0, share * 0.6, 0}));
      run_.members = run_.particles.size();
      run_.softening /= 2;
      return add(make_plummer(3, 2 * members, seed_ + 1));
    }
    begin("a satellite in a field", 5, 60, 1.5);
    const double mass = between(1e2, 1e6), distance = between(4, 10) * std::cbrt(mass);
    run_.external = {parse_external_field("hernquist:mass=" + exact_text(mass) +
                                          ",scale=" + exact_text(distance / 3))};
    const double speed = share * 0.75 * std::sqrt(mass / distance);
    add(moved(make_king(3, count_, seed_, 5), {distance, 0, 0}, {0, 0.8 * speed, 0.6 * speed}));
  }

  // A heavy body or a live clump crosses a cold stream, far from a sphere that sets the long steps.
  void flyby() {
    const double speed = between(3, 30), impact = between(0.02, 0.3);
    const double mass = between(3e-4, 3e-3) * impact * speed * speed;
    begin("a flyby", 0.5, 2, speed / 2);
    // A body that weighs as much as each of many others is no perturber.
    const bool is_alike = std::abs(std::log2(mass * static_cast<double>(count_))) < 3;
    add(moved(scaled(some_sphere(count_), is_alike ? 64 : 1, is_alike ? 4 : 1), {0, 0, 1e5}, {}));
    run_.members = count_;
    const bool is_live = chance(0.5);
    const double size = impact / between(2, 6);
    if (is_live) {
      run_.recipe += " of a clump";
      run_.softening = size / 4;
      // After more crossing times, chaos would decide which of its stars pass near the stream.
      run_.until = std::min(run_.until, 5 * std::sqrt(size * size * size / mass));
    }
    add(moved(is_live ? scaled(make_king(3, 150, seed_, 3), mass, size) : one_body(mass),
              {0, impact, -between(0.3, 0.7) * run_.until * speed}, {0, 0, speed}));
    run_.first_kicked = run_.particles.size();
    Particles stream(3, 40);
    for (std::size_t i = 0; i < stream.size(); ++i)
      stream.position[0][i] = (static_cast<double>(i) - 19.5) * impact / 4;
    if (chance(0.5)) stream.mass.assign(stream.size(), 1e-12);
    add(stream);
  }

  void black_hole() {
    const double mass = between(0.003, 0.1);
    begin("a black hole", 0.5, 10, 1.5 + std::sqrt(2 * mass / run_.softening));
    add(some_sphere(count_));
    run_.members = count_;
    add(one_body(mass));
    if (chance(0.5)) return;
    add(moved(one_body(mass * between(0.1, 1)), direction(between(0.05, 1)), direction(0.3)));
    run_.recipe += " and another";
  }

  void tracers() {
    begin("tracers", 2, 30, 1.5);
    add(make_plummer(3, count_, seed_ + 1));
    run_.particles.mass.assign(count_, 0);
    run_.members = count_;
    if (chance(0.5)) {
      run_.recipe += " among masses";
      return add(make_plummer(3, std::max<std::size_t>(count_ / 2, 200), seed_));
    }
    run_.external = {
        parse_external_field("miyamoto-nagai:mass=0.5,a=1,b=" + exact_text(between(0.03, 1))),
        parse_external_field("hernquist:mass=0.5,scale=" + exact_text(between(0.1, 1)))};
    run_.recipe += " in a field";
  }

  ModelOptions some_population() {
    ModelOptions options;
    if (chance(0.7)) {
      options.mass_function = chance(0.5) ? MassFunction::kroupa : MassFunction::salpeter;
      options.mass_range = {0.1, between(2, 50)};
      run_.recipe += ", masses over a range of " + rounded(options.mass_range->high / 0.1, 3);
    }
    return options;
  }
  Particles stars(std::size_t count, ModelOptions options, double share_in_binaries) {
    const auto binaries = static_cast<std::size_t>(share_in_binaries * double(count) / 2);
    if (binaries > 0) options.binaries = binaries, options.hardness_range = {3, between(30, 3000)};
    const Model model = chance(0.5) ? Model::plummer : Model::king;
    if (model == Model::king) options.w0 = between(3, 9);
    return make_model(model, 3, count, seed_ + run_.particles.size(), softened(0).physics, options);
  }
  double some_share_in_binaries() {
    if (chance(0.25)) return 0;
    const double share = between(0.05, 1);
    run_.recipe += ", " + std::to_string(std::lround(100 * share)) + "% in binaries";
    return share;
  }
  void begin_cluster(const std::string& recipe) {
    run_.recipe = recipe;
    const ModelOptions population = some_population();
    add(stars(count_, population, some_share_in_binaries()));
  }

  // The star in this row becomes a pair, with the same mass and the same centre of mass.
  void split(std::size_t row, double a, double e) {
    Particles& p = run_.particles;
    Elements orbit{a, e, std::acos(random_.uniform(-1, 1))};
    for (double* angle : {&orbit.Omega, &orbit.omega, &orbit.M})
      *angle = random_.uniform(0, 2 * pi);
    const double lighter = p.mass[row] * between(0.1, 0.5);
    Particles pair = moved(from_elements({p.mass[row] - lighter, lighter}, {{}, orbit}),
                           vector_at(p.position, row), vector_at(p.velocity, row));
    p.mass[row] = pair.mass[0];
    set_vector(p.position, row, vector_at(pair.position, 0));
    set_vector(p.velocity, row, vector_at(pair.velocity, 0));
    erase_rows(pair, {0});
    add(pair);
  }

  void star_cluster() { begin_cluster("a star cluster"); }

  // They range from unstable to well separated. A pair is hard if its size is below about its mass.
  void triples() {
    begin_cluster("a cluster with triples");
    for (auto left = static_cast<std::size_t>(between(2, 20)); left > 0; --left) {
      const double outer = run_.particles.mass[count_ - left] * between(0.03, 0.5);
      const double e = random_.uniform(0, 0.7);
      split(count_ - left, outer, e);
      split(count_ - left, outer * (1 - e) / between(2.5, 30), std::sqrt(random_.uniform()));
    }
  }

  void cluster_with_black_hole() {
    const bool is_pair = chance(0.5);
    begin_cluster(is_pair ? "a cluster with two black holes" : "a cluster with a black hole");
    add(one_body(between(0.01, 0.2)));
    if (is_pair) split(count_, between(0.003, 0.1), std::sqrt(random_.uniform()));
  }

  // Slowing the stars of a binary would change its orbit, so the pairs are made afterwards.
  void cold_cluster() {
    run_.recipe = "a cold cluster";
    add(chance(0.5) ? make_uniform(3, count_, seed_) : stars(count_, some_population(), 0));
    const double warmth = between(0.01, 0.5);
    for (auto& axis : run_.particles.velocity) {
      for (double& v : axis) v *= warmth;
    }
    run_.until /= 3;
    const auto binaries = static_cast<std::size_t>(some_share_in_binaries() * double(count_) / 2);
    for (std::size_t row = 0; row < binaries; ++row)
      split(row, run_.particles.mass[row] * between(0.001, 0.1), std::sqrt(random_.uniform()));
  }

  void clumpy_cluster() {
    run_.recipe = "a clumpy cluster";
    const ModelOptions population = some_population();
    const double share = some_share_in_binaries();
    const auto clumps = static_cast<std::size_t>(between(3, 9));
    for (std::size_t k = 0; k < clumps; ++k) {
      const Particles clump = stars(count_ / clumps, population, share);
      const Vector3 position = direction(between(0.3, 1.5)), velocity = direction(0.3);
      add(moved(scaled(clump, 1 / double(clumps), between(0.05, 0.3)), position, velocity));
    }
    run_.until /= 3;
  }

  void cluster_with_tracers() {
    begin_cluster("a cluster with tracers");
    Particles tracers = make_plummer(3, count_, seed_ + 1);
    tracers.mass.assign(count_, 0);
    add(tracers);
  }

  // It sits in a cloud of gas, or goes round a galaxy whose tide strips it.
  void cluster_in_field() {
    if (chance(0.3)) {
      begin_cluster("a cluster in a cloud");
      run_.external = {parse_external_field("plummer:scale=1,mass=" + exact_text(between(0.3, 3)))};
      return;
    }
    begin_cluster("a cluster in a galaxy");
    const double mass = between(1e2, 1e6), distance = between(4, 10) * std::cbrt(mass);
    run_.external = {parse_external_field("point:mass=" + exact_text(mass))};
    const double speed = between(0.6, 1) * std::sqrt(mass / distance);
    run_.particles = moved(run_.particles, {distance, 0, 0}, {0, 0.8 * speed, 0.6 * speed});
  }

  Random random_;
  std::uint64_t seed_;
  std::size_t count_;
  double top_speed_ = 1;
  RandomRun run_;
};

}  // namespace

RandomRun make_random_run(std::uint64_t seed, std::size_t max_count) {
  RunComposer composer(seed, max_count);
  return is_cluster_seed(seed) ? composer.compose_cluster() : composer.compose();
}

}  // namespace galsim::test
