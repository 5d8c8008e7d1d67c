#include "integrators/wh/wh.h"

#include <utility>

#include "integrators/wh/few_planets.h"
#include "integrators/wh/jacobi_kernel.h"
#include "integrators/wh/swarm.h"

namespace galsim {
namespace {

class WisdomHolman final : public Stepper {
 public:
  WisdomHolman(double time, std::uint64_t steps, const StepOptions& options)
      : Stepper(time, steps), options_(options) {}

  void particles_changed() override { scheme_.reset(); }
  void synchronise_within(double span) override { longest_ = span; }

  void save(StepperMemory& memory) const override {
    if (scheme_) scheme_->save(memory);
    memory.numbers["has_scheme"] = scheme_ ? 1 : 0;
    Stepper::save(memory);
  }

  void restore(const StepperMemory& memory, System& system) override {
    Stepper::restore(memory, system);
    if (memory.number_or("has_scheme", 0) != 0) scheme_for(system).restore(memory, system);
  }

 private:
  double advance(System& system, double left) override {
    if (left == 0) return left;
    wh::Stride stride =
        scheme_for(system).advance(system, aim(), left, std::exchange(longest_, HUGE_VAL));
    count_more_steps(stride.steps - 1);
    report(std::move(stride.contacts));
    end_ = stride.end;
    return stride.time;
  }

  double time_after(double taken) override { return end_ ? *end_ : Stepper::time_after(taken); }

  wh::Scheme& scheme_for(System& system) {
    if (scheme_) return *scheme_;
    const std::vector<double>& mass = system.particles().mass;
    if (std::any_of(mass.begin(), mass.end(), [](double m) { return m < 0; }))
      throw Error("the integrator wh cannot take negative masses; give --integrator radau");
    const bool has_star =
        std::any_of(mass.begin(), mass.end(), [&](double m) { return options_.physics.G * m > 0; });
    scheme_ = mass.size() <= wh::max_planets + 1 || !has_star
                  ? wh::make_few_planets(options_)
                  : wh::make_swarm(options_, system.particles());
    return *scheme_;
  }

  StepOptions options_;
  std::unique_ptr<wh::Scheme> scheme_;
  double longest_ = HUGE_VAL;
  std::optional<double> end_;
};

}  // namespace

std::unique_ptr<Stepper> make_wh(double time, std::uint64_t steps, const StepOptions& options) {
  return std::make_unique<WisdomHolman>(time, steps, options);
}

}  // namespace galsim
