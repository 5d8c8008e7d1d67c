// Austin's nbody. Every rank holds all the bodies and builds the same tree; the ranks share the
// walk, which is most of the work, and tell each other what they found.
#include <getopt.h>

#include <algorithm>
#include <cstdio>
#include <map>
#include <numeric>

#include "cluster/communicator.h"
#include "console/numbers.h"
#include "courses/bounds.h"
#include "courses/course.h"
#include "courses/display.h"
#include "courses/textbook_tree.h"
#include "formats/courses/austin.h"
#include "galsim_error.h"
#include "integrators/fixed_steps.h"
#include "parallel/stopwatch.h"

namespace galsim::austin {
namespace {

constexpr Span domain{0, 4};
constexpr double lost_mass = -1;
constexpr const char* usage = "usage: nbody -i IN -o OUT -s STEPS [-t THETA] [-d DT] [-V]";

TextbookTree tree_rules(double theta) {
  TextbookTree rules{theta};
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

// Each rank takes a run of whole pieces of the tree's order, so the bits are those of one rank.
class SharedWalk final : public ForceMethod {
 public:
  SharedWalk(Communicator& world, Processor& processor, double theta)
      : world_(world),
        tree_(make_textbook_tree(processor, 2, austin_physics, tree_rules(theta))),
        shares_(world.size()) {}

  void set_sources(const Bodies& sources) override {
    tree_->set_sources(sources);
    count_ = sources.count;
  }

  void field_at_sources(const Field& field) override {
    const std::size_t pieces = divide_up(count_, ClassicMethod::piece);
    const auto first_of = [&](std::size_t rank) {
      return std::min(count_, pieces * rank / world_.size() * ClassicMethod::piece);
    };
    for (std::size_t r = 0; r < world_.size(); ++r) shares_[r] = first_of(r + 1) - first_of(r);

    const Field by_place = by_place_.field(2, count_);
    tree_->field_at_places(first_of(world_.rank()), first_of(world_.rank() + 1), by_place);
    for (std::size_t axis = 0; axis < 2; ++axis) {
      world_.all_gather_in_place(by_place.acceleration[axis], shares_);
    }
    for (std::size_t k = 0; k < count_; ++k) {
      const std::size_t i = tree_->input_index(k);
      for (std::size_t axis = 0; axis < 2; ++axis)
        field.acceleration[axis][i] = by_place.acceleration[axis][k];
    }
  }

  void field_at(const Points& points, const Field& field) override {
    tree_->field_at(points, field);
  }
  std::uint64_t interactions() const override { return tree_->interactions(); }

 private:
  Communicator& world_;
  std::unique_ptr<ClassicMethod> tree_;
  std::size_t count_ = 0;
  std::vector<std::size_t> shares_;
  FieldBuffer by_place_;
};

// The course's step: x += (v + a dt / 2) dt, and v += a dt.
void taylor_step(System& system, double dt, double /*end_time*/) {
  const Field before = system.field();
  Axes velocity = system.particles().velocity;
  system.kick(dt / 2, before);
  system.drift(dt);
  system.particles().velocity.swap(velocity);
  system.kick(dt, before);
}

// A body that leaves the domain stays where it was, and takes no more part.
class Survivors final : public Layout {
 public:
  explicit Survivors(Particles bodies) : all_(std::move(bodies)), live_(all_), rows_(all_.size()) {
    std::iota(rows_.begin(), rows_.end(), 0U);
  }

  void freeze_the_lost() {
    std::size_t kept = 0;
    keep_if(live_, [&](std::size_t i) {
      if (live_.mass[i] != lost_mass && is_inside(live_, i, domain)) {
        rows_[kept++] = rows_[i];
        return true;
      }
      copy_motion(live_, i, all_, rows_[i]);
      all_.mass[rows_[i]] = lost_mass;
      return false;
    });
  }

  Particles& live() { return live_; }
  const Particles& all() {
    for (std::size_t i = 0; i < live_.size(); ++i) copy_motion(live_, i, all_, rows_[i]);
    return all_;
  }
  const std::uint32_t* input_indices() const override { return rows_.data(); }

 private:
  Particles all_, live_;
  std::vector<std::uint32_t> rows_;  // of the live ones in `all_`
};

int simulate(Communicator& world, const Arguments& arguments) {
  if (arguments.help) {
    if (world.is_first()) std::puts(usage);
    return 0;
  }
  Survivors bodies(read_and_share(world, arguments));
  Processor processor(omp_threads(world.cores()));
  SharedWalk walk(world, processor, arguments.theta);
  Display display(domain);
  if (arguments.display && world.is_first()) display.open("nbody", true);

  const Stopwatch stopwatch;
  System system(processor.pool, bodies.live(), walk, &bodies);
  FixedSteps stepper(taylor_step, arguments.dt);
  for (;; stepper.step(system)) {
    bodies.freeze_the_lost();
    if (stepper.steps() > 0) display.show(bodies.live(), stepper.steps(), stepper.time());
    if (stepper.steps() >= arguments.steps || bodies.live().size() == 0) break;
  }
  const double seconds = stopwatch.seconds();

  if (!world.is_first()) return 0;
  write_austin(arguments.output, bodies.all());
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
