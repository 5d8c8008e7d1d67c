#include "courses/sudparis/simulator.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <limits>

#include "console/program.h"
#include "courses/bounds.h"
#include "courses/course.h"
#include "courses/display.h"
#include "courses/textbook_tree.h"
#include "forces/direct/direct_sum.h"
#include "formats/text.h"
#include "integrators/stepper.h"
#include "parallel/stopwatch.h"

namespace galsim::sudparis {
namespace {

constexpr Physics physics{Law::sudparis, 0.1, 0.01};
constexpr Span domain{-1 / 0.03, 1 / 0.03};
constexpr double share_in_view = 0.46;  // of the domain, as in the handout
constexpr const char* dump_path = "particles.log";

TextbookTree tree_rules() {
  TextbookTree rules{2};
  rules.root = domain;
  rules.halving = Halving::ties_down;
  return rules;
}

struct Arguments {
  Arguments(int argc, char** argv) {
    std::vector<std::string> numbers;
    for (const std::string& word : std::vector<std::string>(argv + 1, argv + argc)) {
      if (word == "--display") {
        display = true;
      } else if (word == "--dump") {
        dump = true;
      } else if (word.rfind("--", 0) == 0) {
        throw UsageError("the arguments are [N [T]] [--display] [--dump], not '" + word + "'");
      } else {
        numbers.push_back(word);
      }
    }
    if (!numbers.empty()) count = count_like_atoi("N", numbers[0]);
    if (numbers.size() != 2) return;
    const double time = like_atof("T", numbers[1]);
    if (std::abs(time) > std::numeric_limits<float>::max())
      throw UsageError("T is out of range: " + numbers[1]);
    end_time = static_cast<float>(time);
  }

  std::size_t count = 10;
  double end_time = 1;
  bool display = false, dump = false;
};

Particles on_a_turning_line(std::size_t count) {
  Particles particles(2, count);
  const auto n = static_cast<double>(count);
  for (std::size_t k = 0; k < count; ++k) {
    const auto i = static_cast<double>(k);
    particles.position[0][k] = particles.velocity[1][k] = i * 2 / n - 1;
    particles.mass[k] = 1 + (n + i) / n;
  }
  return particles;
}

// Euler's explicit method. The step follows the greatest speed and acceleration of the whole run
// so far.
class AdaptiveEuler final : public Stepper {
 public:
  explicit AdaptiveEuler(double end_time) : Stepper(0, 0), end_time_(end_time) {
    aim_at(HUGE_VAL);  // the course's last step goes beyond the end
  }

 private:
  double advance(System& system, double /*left*/) override {
    const Field before = system.field();
    system.drift(dt_);
    system.kick(dt_, before);
    return std::exchange(dt_, next_dt(system.particles(), before, end_time_ - time_after(dt_)));
  }

  double time_after(double taken) override { return time() + taken; }  // as the course rounds it

  double next_dt(const Particles& particles, const Field& field, double time_left) {
    const auto square = [](double x, double y) { return x * x + y * y; };
    for (std::size_t i = 0; i < particles.size(); ++i) {
      speed2_ = std::max(speed2_, square(particles.velocity[0][i], particles.velocity[1][i]));
      acceleration2_ =
          std::max(acceleration2_, square(field.acceleration[0][i], field.acceleration[1][i]));
    }
    // A lone particle moves in a straight line, for which one step is exact.
    if (acceleration2_ == 0) return time_left;
    return 0.1 * std::sqrt(speed2_) / std::sqrt(acceleration2_);
  }

  double end_time_, dt_ = 0.01;
  double speed2_ = 0, acceleration2_ = 0;
};

// In the order of the tree, if there is one.
void dump(const Particles& particles, const ClassicMethod* tree) {
  TextWriter file(dump_path);
  for (std::size_t k = 0; k < particles.size(); ++k) {
    const std::size_t i = tree != nullptr ? tree->input_index(k) : k;
    std::array<char, 1400> line;  // %f takes up to 317 characters
    std::snprintf(line.data(), line.size(), "particle={pos=(%f,%f), vel=(%f,%f)}\n",
                  particles.position[0][i], particles.position[1][i], particles.velocity[0][i],
                  particles.velocity[1][i]);
    file.write(line.data());
  }
  file.commit();
}

int simulate(const char* name, Method method, const Arguments& arguments) {
  if (arguments.dump) OutputFile::require_writable(dump_path);
  Particles particles = on_a_turning_line(arguments.count);
  Processor processor(omp_threads());
  const auto direct = make_direct_sum(processor, 2, physics);
  const auto tree =
      method == Method::classic ? make_textbook_tree(processor, 2, physics, tree_rules()) : nullptr;
  ForceMethod& forces = tree ? *tree : *direct;
  Display display(domain);
  if (arguments.display) display.open(name, tree != nullptr, share_in_view);

  const Stopwatch stopwatch;
  System system(processor.pool, particles, forces);
  AdaptiveEuler euler(arguments.end_time);
  for (;; euler.step(system)) {
    if (tree) keep_if(particles, [&](std::size_t i) { return is_inside(particles, i, domain); });
    if (euler.steps() > 0) display.show(particles, euler.steps(), euler.time());
    if (!(euler.time() < arguments.end_time) || particles.size() == 0) break;
  }
  const double seconds = stopwatch.seconds();

  if (arguments.dump && tree) tree->set_sources(particles.bodies());
  if (arguments.dump) dump(particles, tree.get());
  const std::string rule(29, '-');
  std::printf("%s\nnparticles: %zu\nT_FINAL: %f\n%s\nSimulation took %f s to complete\n",
              rule.c_str(), particles.size(), arguments.end_time, rule.c_str(), seconds);
  if (display.is_open()) {
    std::printf("Hit return to close the window.");
    flush_output();
    std::getchar();
  }
  return flush_output();
}

}  // namespace

int run_simulator(Method method, int argc, char** argv) {
  const char* name = method == Method::direct ? "nbody_brute_force" : "nbody_barnes_hut";
  return run_program(name, [&] { return simulate(name, method, {argc, argv}); });
}

}  // namespace galsim::sudparis
