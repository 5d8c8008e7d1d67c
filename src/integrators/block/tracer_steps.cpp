#include "integrators/block/tracer_steps.h"

#include <algorithm>
#include <cmath>

#include "integrators/block/block.h"

namespace galsim::block {

double TracerSteps::advance(System& system, const StepOptions& options, Sharing& sharing,
                            double longest) {
  constexpr double tolerance = 1e-12, first_share = 0x1p-30, most_growth = 8;
  if (!drift_) drift_.emplace(system, options.isa, scaled_tolerance(tolerance, options));
  if (!(planned_ > 0)) planned_ = first_share * std::abs(longest);
  const double dt = longest / std::max(1.0, std::ceil(std::abs(longest) / planned_));
  sharing.start_step(system.pool());
  const FieldDrift::Outcome own = drift_->move(0, system.particles().size(), system.time, dt);
  system.forget_field();
  const std::size_t count = sharing.total(system.particles());
  if (SharedRows* const shared = sharing.shared()) shared->note_level_work(count, own.evaluations);
  const FieldDrift::Outcome all = own.of_all(sharing.ranks());
  if (all.has_underflowed) throw StepUnderflow();
  if (system.work_of_fields) *system.work_of_fields += all.work;

  // Each particle begins a drift by finding its step, which a long drift spreads over many.
  const double wanted_steps = std::clamp(1e8 / static_cast<double>(count), 128.0, 1024.0);
  const double growth = wanted_steps / static_cast<double>(all.most_steps);
  const double next = std::abs(dt) * std::clamp(growth, 0.5, most_growth);
  planned_ = growth > 1 ? std::max(planned_, next) : next;
  return dt;
}

void TracerSteps::save(StepperMemory& memory) const {
  if (planned_ > 0) memory.numbers["tracer_step"] = planned_;
}

void TracerSteps::restore(const StepperMemory& memory) {
  planned_ = memory.number_or("tracer_step", 0);
}

}  // namespace galsim::block
