// Austin's nbody. Every rank holds all the bodies and builds the same tree; the ranks share the
// walk, which is most of the work, and tell each other what they found.
#include <getopt.h>

#include <algorithm>
#include <cstdio>
#include <map>
#include <numeric>

#include "cluster/communicator.h"
#include "console/numbers.h"
#include "courses/course.h"
#include "courses/display.h"
#include "courses/domain.h"
#include "formats/austin.h"
#include "galsim_error.h"
#include "simulation/stopwatch.h"
#include "simulation/update.h"

namespace galsim::austin {
namespace {

constexpr ClassicOptions::Span domain{0, 4};
constexpr double lost_mass = -1;
constexpr const char* usage = "usage: nbody -i IN -o OUT -s STEPS [-t THETA] [-d DT] [-V]";

ClassicOptions tree_rules(double theta) {
  ClassicOptions rules{theta};
  rules.accepts_own_cell = true;
  rules.root = domain;
  rules.halving = Halving::ties_up;
  return rules;
}

struct Arguments {
  Arguments(int argc, char** argv) {
    std::map<int, std::string> flags{{'t', "0.5"}, {'d', "0.005"}};
    const option long_flags[] = {{"help", no_argument, nullptr, 'h'}, {}};
    for (int letter = 0;
         (letter = getopt_long(argc, argv, ":i:o:s:t:d:Vh", long_flags, nullptr)) != -1;) {
      const std::string word = letter == '?' && optopt != 0
                                   ? std::string{'-', static_cast<char>(optopt)}
                                   : argv[optind - 1];
      if (letter == '?') throw UsageError("there is no flag " + word + "; " + usage);
      if (letter == ':') throw UsageError(word + " needs a value; " + usage);
      flags[letter] = optarg != nullptr ? optarg : "";
    }
    help = flags.count('h') > 0;
    if (help) return;
    if (optind < argc)
      throw UsageError(std::string("'") + argv[optind] + "' follows no flag; " + usage);
    for (const char letter : {'i', 'o', 's'}) {
      if (flags.count(letter) == 0)
        throw UsageError(std::string{'-', letter} + " is missing; " + usage);
    }
    input = flags['i'];
    output = flags['o'];
    steps = parse_count("-s", flags['s']);
    theta = parse_real("-t", flags['t']);
    if (theta < 0) throw UsageError("-t must be 0 or more, not '" + flags['t'] + "'");
    dt = parse_real("-d", flags['d']);
    display = flags.count('V') > 0;
  }

  std::string input, output;
  std::uint64_t steps = 0;
  double theta = 0, dt = 0;
  bool display = false, help = false;
};

Particles read_and_share(Communicator& world, const Arguments& arguments) {
  Particles bodies(2, 0);
  if (world.is_first()) {
    bodies = read_austin(TextReader(arguments.input));
    OutputFile::require_writable(arguments.output);
  }
  for (std::size_t axis = 0; axis < 2; ++axis) {
    world.broadcast(bodies.position[axis]);
    world.broadcast(bodies.velocity[axis]);
  }
  world.broadcast(bodies.mass);
  return bodies;
}

class Simulation {
 public:
  Simulation(Communicator& world, Particles bodies, double theta)
      : world_(world),
        processor_(omp_threads(world.own_cores())),
        tree_(make_classic(processor_, 2, austin_physics, tree_rules(theta))),
        all_(std::move(bodies)),
        live_(all_),
        shares_(world.size()) {
    live_.id.resize(live_.size());
    std::iota(live_.id.begin(), live_.id.end(), 0);
    freeze_the_lost();
  }

  void take_step(std::uint64_t step, double dt) {
    const Field field = find_accelerations();
    try {
      advance(processor_.pool, live_, field, {dt, dt, dt / 2}, step);
    } catch (const Error&) {
      // The message should count the lost bodies too, as the file does.
      require_finite(all(), "in step " + std::to_string(step) + ", ");
      throw;
    }
    freeze_the_lost();
  }

  const Particles& live() const { return live_; }
  const Particles& all() {
    for (std::size_t i = 0; i < live_.size(); ++i) copy_motion(live_, i, all_, row_of(i));
    return all_;
  }

 private:
  std::size_t row_of(std::size_t i) const { return static_cast<std::size_t>(live_.id[i]); }

  // Each rank takes a run of whole pieces of the tree's order, so the bits are those of one rank.
  Field find_accelerations() {
    const std::size_t count = live_.size(), pieces = divide_up(count, ClassicMethod::piece);
    const auto first_of = [&](std::size_t rank) {
      return std::min(count, pieces * rank / world_.size() * ClassicMethod::piece);
    };
    for (std::size_t r = 0; r < world_.size(); ++r) shares_[r] = first_of(r + 1) - first_of(r);

    const Field by_place = by_place_.field(2, count), field = accelerations_.field(2, count);
    tree_->set_sources(live_.bodies());
    tree_->field_at_places(first_of(world_.rank()), first_of(world_.rank() + 1), by_place);
    for (std::size_t axis = 0; axis < 2; ++axis) {
      world_.all_gather_in_place(by_place.acceleration[axis], shares_);
    }
    for (std::size_t k = 0; k < count; ++k) {
      const std::size_t i = tree_->input_index(k);
      for (std::size_t axis = 0; axis < 2; ++axis)
        field.acceleration[axis][i] = by_place.acceleration[axis][k];
    }
    return field;
  }

  void freeze_the_lost() {
    keep_if(live_, [this](std::size_t i) {
      if (live_.mass[i] != lost_mass && is_inside(live_, i, domain)) return true;
      copy_motion(live_, i, all_, row_of(i));
      all_.mass[row_of(i)] = lost_mass;
      return false;
    });
  }

  Communicator& world_;
  Processor processor_;
  std::unique_ptr<ClassicMethod> tree_;
  Particles all_;
  Particles live_;  // their ids are their rows in `all_`
  std::vector<std::size_t> shares_;
  Accelerations by_place_, accelerations_;
};

int simulate(Communicator& world, const Arguments& arguments) {
  if (arguments.help) {
    if (world.is_first()) std::puts(usage);
    return 0;
  }
  Simulation simulation(world, read_and_share(world, arguments), arguments.theta);
  Display display(domain);
  if (arguments.display && world.is_first()) display.open("nbody", true);

  const Stopwatch stopwatch;
  for (std::uint64_t step = 1; step <= arguments.steps && simulation.live().size() > 0; ++step) {
    simulation.take_step(step, arguments.dt);
    display.show(simulation.live(), step, static_cast<double>(step) * arguments.dt);
  }
  const double seconds = stopwatch.seconds();

  if (!world.is_first()) return 0;
  write_austin(arguments.output, simulation.all());
  std::printf("%f\n", seconds);
  return flush_output();
}

}  // namespace
}  // namespace galsim::austin

int main(int argc, char** argv) {
  using namespace galsim;
  return Communicator::run_program("nbody", [&](Communicator& world) {
    return austin::simulate(world, {argc, argv});
  });
}
