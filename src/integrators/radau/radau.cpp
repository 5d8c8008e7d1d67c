// The choice of steps, and what is kept between them. radau_step.h takes one.
#include "integrators/radau/radau.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "integrators/radau/flyby_limit.h"
#include "integrators/radau/radau_step.h"
#include "text/exact_text.h"

namespace galsim {
namespace {

using radau::History;
using Outcome = radau::Step::Outcome;

// Calls use(name, value) for each column of a history, where value(i) is that of body i.
template <class AnyHistory, class Use>
void for_each_column(AnyHistory& history, const Use& use) {
  const std::size_t dim = history.dim;
  for (std::size_t axis = 0; axis < dim; ++axis) {
    const std::string name{"xyz"[axis]};
    use(
        name + "_rest", [&](std::size_t i) -> auto& {
          return history.position_compensation[i * dim + axis];
        });
    use(
        "v" + name + "_rest", [&](std::size_t i) -> auto& {
          return history.velocity_compensation[i * dim + axis];
        });
    for (std::size_t k = 0; k < radau::node_count; ++k) {
      use(
          "a" + name + "_term_" + std::to_string(k), [&](std::size_t i) -> auto& {
            return history.series[i * dim + axis].at[k];
          });
    }
  }
}

class Radau final : public Stepper {
 public:
  Radau(double time, std::uint64_t steps, const StepOptions& options)
      : Stepper(time, steps),
        accuracy_(options.accuracy.value_or(default_radau_accuracy)),
        fixed_(options.dt),
        contact_rule_(options.contacts),
        step_(options.physics, options.isa),
        flybys_(options.physics, options.isa) {}

  void particles_changed() override { history_ = {}, planned_ = 0; }

  void save(StepperMemory& memory) const override {
    Stepper::save(memory);
    memory.numbers["next_step"] = planned_;
    memory.numbers["series_span"] = history_.span;
    memory.numbers["series_age"] = history_.age;
    if (history_.span == 0) return;
    for_each_column(history_, [&](const std::string& name, const auto& value) {
      std::vector<double>& column = memory.columns[name];
      column.resize(history_.count);
      for (std::size_t i = 0; i < column.size(); ++i) column[i] = value(i);
    });
  }

  void restore(const StepperMemory& memory, System& system) override {
    const auto checked = [](double value, const std::string& name, bool is_in_range = true) {
      if (std::isfinite(value) && is_in_range) return value;
      throw Error("the integrator's " + name + " cannot be " + exact_text(value));
    };
    Stepper::restore(memory, system);
    start_afresh(system.particles());
    history_.span = checked(memory.number("series_span"), "series_span");
    history_.age = checked(memory.number("series_age"), "series_age");
    const double planned = memory.number("next_step");
    planned_ = checked(planned, "next_step", planned >= 0);
    if (history_.span == 0) return;
    for_each_column(history_, [&](const std::string& name, const auto& value) {
      const std::vector<double>& column = memory.column(name);
      if (column.size() != history_.count) {
        throw Error("the integrator's " + name + " has the wrong size");
      }
      for (std::size_t i = 0; i < column.size(); ++i) value(i) = checked(column[i], name);
    });
  }

 private:
  double advance(System& system, double left) override {
    if (left == 0) return left;
    const Particles& particles = system.particles();
    if (particles.size() != history_.count || particles.dim != static_cast<int>(history_.dim)) {
      start_afresh(particles);
    }
    // Bodies at one place would keep a step from being solved at all.
    if (const auto overlap = planned_ == 0 ? first_overlap(particles, contact_rule_) : std::nullopt)
      return report({*overlap}), 0;
    step_.start_from(system, history_);
    const double next = fixed_ ? solve_fixed(*fixed_, system, left) : solve_adaptive(system, left);
    const bool is_cut_short = ends_at_contact(particles) || step_.dt() == left;
    if (step_.dt() == 0) return 0;
    if (system.other_forces().do_work())
      system.work_of_step = system.work_of_step.value_or(0) + step_.work();
    // A step too short for its series to be trusted says nothing of the next one's length either.
    if (step_.take(is_cut_short)) planned_ = next;
    return step_.dt();
  }

  // Solves the step again up to its first contact, if it has one.
  bool ends_at_contact(const Particles& particles) {
    if (contact_rule_.is_empty()) return false;
    const auto [fraction, contact] = first_contact(particles, step_.displacements(), contact_rule_);
    if (!contact) return false;
    step_.solve(fraction * step_.dt(), /*max_sweeps=*/100);
    report({*contact});
    return true;
  }

  void start_afresh(const Particles& particles) {
    history_ = History(particles.size(), static_cast<std::size_t>(particles.dim));
    planned_ = 0;
  }

  // These two solve a step, and return the length for the next.
  double solve_fixed(double length, const System& system, double left) {
    constexpr double slack = 1 + 1e-6;  // so that rounding leaves no sliver of a step
    if (system.time + length == system.time) throw StepUnderflow();
    const double dt = std::abs(left) <= length * slack ? left : std::copysign(length, left);
    const Outcome outcome = step_.solve(dt, /*max_sweeps=*/100);
    if (outcome == Outcome::not_finite) throw StepUnderflow();
    if (outcome == Outcome::diverged) {
      throw Error("radau does not converge with a step as long as " + exact_text(length) +
                  "; give a shorter one, or none");
    }
    return length;
  }

  double solve_adaptive(System& system, double left) {
    constexpr double max_growth = 4, epsilon = std::numeric_limits<double>::epsilon();
    double length = planned_ > 0 ? planned_ : first_length(system.particles(), left);
    // Any step advances a time of 0, so there the length that was expected sets the limit.
    const double shortest = std::max({2 * epsilon * std::abs(system.time), 1e-20 * length, 1e-150});
    // On a bound orbit a step covers about eta times the distance, so this limits only flybys.
    const double longest_path = 3 * accuracy_, planned = std::min(length, std::abs(left));
    const double limit =
        flybys_.of(system.pool(), system.particles(), std::copysign(planned, left), longest_path);
    if (limit < planned) length = limit;
    while (true) {
      length = std::max(length, shortest);
      const double tried = std::min(length, std::abs(left));
      const bool is_last_try = tried <= shortest;
      double wanted = tried / max_growth;
      if (step_.solve(std::copysign(tried, left), /*max_sweeps=*/16) == Outcome::converged) {
        // No step resolves a jump in a force, but the shortest may cross it with little harm.
        const double negligible = is_last_try ? 1e-9 : 1e-13;
        wanted = tried * accuracy_ / step_.step_over_timescale(accuracy_, negligible);
      }
      if (wanted >= 0.7 * tried) return std::min({wanted, length * max_growth, 1e300});
      if (is_last_try) throw StepUnderflow();
      length = std::max(tried / 64, wanted);
    }
  }

  // A guess on the short side, from the time to cross the system or to fall through it.
  double first_length(const Particles& particles, double left) {
    if (step_.solve(0, /*max_sweeps=*/1) == Outcome::not_finite) throw StepUnderflow();
    double extent = 0, speed = 0, pull = 0;
    for (std::size_t axis = 0; axis < history_.dim; ++axis) {
      const std::vector<double>& x = particles.position[axis];
      for (std::size_t i = 0; i < x.size(); ++i) {
        extent = std::max(extent, std::abs(x.size() > 1 ? x[i] - x[0] : x[i]));
        speed = std::max(speed, std::abs(particles.velocity[axis][i]));
        pull = std::max(pull, std::abs(step_.first_acceleration(i * history_.dim + axis)));
      }
    }
    speed += std::sqrt(extent * pull);
    const bool has_timescale = extent > 0 && speed > 0;
    return 1e-3 * std::min(has_timescale ? extent / speed : std::abs(left), 1e100);
  }

  double accuracy_;
  std::optional<double> fixed_;
  ContactRule contact_rule_;
  double planned_ = 0;  // the next step's length; 0 before the first
  History history_;
  radau::Step step_;
  radau::FlybyLimit flybys_;
};

}  // namespace

std::unique_ptr<Stepper> make_radau(double time, std::uint64_t steps, const StepOptions& options) {
  const double accuracy = options.accuracy.value_or(default_radau_accuracy);
  if (!(accuracy >= 1e-3 && accuracy <= 1)) {
    throw Error("radau's step accuracy must be from 0.001 to 1, not " + exact_text(accuracy));
  }
  const double dt = options.dt.value_or(1);
  if (!(dt > 0 && std::isfinite(dt))) {
    throw Error("radau's fixed step must be above 0 and finite, not " + exact_text(dt));
  }
  return std::make_unique<Radau>(time, steps, options);
}

}  // namespace galsim
