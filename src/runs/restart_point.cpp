#include "runs/restart_point.h"

#include "parallel/migrate_values.h"

namespace galsim {
namespace {

// Calls use(its name in a checkpoint, the column) for the positions and the velocities.
template <class Use>
void for_each_axis(Particles& particles, const Use& use) {
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
    use(std::string("restart_") + "xyz"[axis], particles.position[axis]);
    use(std::string("restart_v") + "xyz"[axis], particles.velocity[axis]);
  }
}

std::vector<std::uint32_t> indices_on_rank(Domain& domain) {
  if (domain.ranks().is_alone()) return {};
  return {domain.input_indices(), domain.input_indices() + domain.particles().size()};
}

}  // namespace

RestartPoint::RestartPoint(Domain& domain, double time, double work, double unkicked_time)
    : time_(time),
      work_of_fields_(work),
      unkicked_time_(unkicked_time),
      indices_(indices_on_rank(domain)) {}

RestartPoint::RestartPoint(Domain& domain, double time)
    : RestartPoint(domain, time, domain.system().work_of_fields.value_or(0),
                   domain.system().unkicked_time) {
  for_each_axis(domain.particles(),
                [this](const std::string& name, const auto& values) { columns_[name] = values; });
}

std::optional<RestartPoint> RestartPoint::restore(StepperMemory& memory, Domain& domain) {
  if (memory.numbers.count("restart_time") == 0) return std::nullopt;
  RestartPoint point(domain, memory.number("restart_time"), memory.number("restart_work"),
                     memory.number_or("restart_unkicked_time", 0));
  domain.together([&] {
    for_each_axis(domain.particles(), [&](const std::string& name, const auto& values) {
      std::vector<double>& column = point.columns_[name] = std::move(memory.columns[name]);
      if (column.size() != values.size()) throw Error("the integrator's " + name + " is missing");
    });
  });
  return point;
}

void RestartPoint::go_back(Domain& domain) {
  follow_migration(domain);
  for_each_axis(domain.particles(),
                [this](const std::string& name, auto& values) { values = columns_.at(name); });
  System& system = domain.system();
  if (system.work_of_fields) system.work_of_fields = work_of_fields_;
  system.unkicked_time = unkicked_time_;
  system.forget_field();
}

void RestartPoint::save(StepperMemory& memory, Domain& domain) {
  follow_migration(domain);
  memory.numbers["restart_time"] = time_;
  memory.numbers["restart_work"] = work_of_fields_;
  memory.numbers["restart_unkicked_time"] = unkicked_time_;
  memory.columns.insert(columns_.begin(), columns_.end());
}

void RestartPoint::follow_migration(Domain& domain) {
  if (domain.ranks().is_alone()) return;
  std::vector<std::vector<double>*> columns;
  for (auto& [name, values] : columns_) columns.push_back(&values);
  std::vector<std::uint32_t> now = indices_on_rank(domain);
  migrate_values(domain.ranks(), indices_, now, columns);
  indices_ = std::move(now);
}

}  // namespace galsim
