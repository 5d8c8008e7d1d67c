#include "integrators/block/levels.h"

#include <algorithm>
#include <cmath>

#include "integrators/block/block.h"
#include "integrators/block/external_criterion.h"

namespace galsim::block {

// With MPI the system's solver is collective, so a level on one rank takes the direct sum.
Levels::Levels(System& system, const StepOptions& options, Sharing& sharing)
    : system_(system),
      particles_(system.particles()),
      sharing_(sharing),
      order_(system.pool(), particles_, options.shared ? &options.shared->indices() : nullptr),
      criterion_options_{options.physics, options.isa,
                         PerturberRule(particles_.bodies(), sharing.ranks())},
      alone_{this_rank_,
             make_criterion(system.pool(), particles_.dim, criterion_options_, this_rank_),
             {options.shared ? *options.direct_sum : system.self_gravity(), *options.direct_sum,
              options.crossover}} {
  // It is far below the error of the kicks, even for a cold cluster on a fast orbit.
  constexpr double drift_tolerance = 1e-9;
  system.release_field();
  make_room();
  if (!system.other_forces().is_empty())
    field_drift_.emplace(system, options.isa, scaled_tolerance(drift_tolerance, options));
  if (options.shared == nullptr) return;
  Ranks& ranks = sharing.ranks();
  together_.emplace(
      LevelSolver{ranks,
                  make_criterion(system.pool(), particles_.dim, criterion_options_, ranks),
                  {system.self_gravity(), *options.shared_direct_sum, options.crossover, &ranks}});
}

void Levels::make_room() {
  scratch_ = memory_.field(particles_.dim, particles_.size());
  if (is_fast_.size() < particles_.size()) is_fast_.resize(particles_.size());
}

Levels::LevelSolver& Levels::take_level(std::size_t first, std::size_t first_fast) {
  sharing_.share_level(system_.pool(), first, first_fast);
  make_room();
  return together_ && sharing_.is_shared(first) ? *together_ : alone_;
}

Levels::LevelSolver& Levels::survey(std::size_t first) {
  LevelSolver& solver = take_level(first, sharing_.total(particles_));
  solver.criterion->survey(level_from(first), scratch_);
  return solver;
}

MovingBodies Levels::level_from(std::size_t first) const {
  return rows_of(moving_bodies(particles_), sharing_.own_row(first), particles_.size());
}

TopStep Levels::plan(const TopStep& previous, bool is_fourth_order) {
  surveyed_ = &survey(0);
  return plan_top_step(surveyed_->criterion->dynamical_times(), previous, is_fourth_order,
                       sharing_.ranks());
}

std::optional<Split> Levels::split(std::size_t first, double time, const TrialStep& step,
                                   std::size_t most_halvings) {
  LevelSolver& solver = surveyed_ != nullptr ? *std::exchange(surveyed_, nullptr) : survey(first);
  if (has_underflowed_) return std::nullopt;
  if (!together_ || &solver == &*together_)
    return find_split(solver, first, time, step, most_halvings);
  Ranks& ranks = together_->ranks;
  Parcel news;
  if (ranks.is_first()) news.put(find_split(solver, first, time, step, most_halvings));
  const auto split = ranks.first_parcel(std::move(news)).get<std::optional<Split>>();
  if (split && !ranks.is_first()) sharing_.note_group(split->first_fast, particles_.size());
  return split;
}

// Where few particles are slow, all take the shorter step. Once the pairs and the flybys have been
// searched for, fewer are worth a level of their own.
std::optional<Split> Levels::find_split(LevelSolver& solver, std::size_t first, double time,
                                        TrialStep step, std::size_t most_halvings) {
  constexpr double most_fast = 0.7;
  const std::size_t row = sharing_.own_row(first), total = sharing_.total(particles_);
  const MovingBodies bodies = level_from(first);
  const auto exceeds = [&](std::size_t count, double share) {
    return static_cast<double>(count) > share * static_cast<double>(total - first);
  };
  std::uint8_t* const is_fast = is_fast_.data();
  const auto count_fast = [&] {
    return static_cast<std::size_t>(std::count(is_fast, is_fast + bodies.count, 1));
  };
  Criterion& criterion = *solver.criterion;
  const auto count_dense = [&] {
    double count = 0;
    for (const DynamicalTime& some : criterion.dynamical_times())
      count += std::abs(step.dt) > step.eta * some.time ? some.count : 0;
    return static_cast<std::size_t>(count);
  };
  for (std::size_t halvings = 0; halvings < most_halvings; ++halvings, step.dt /= 2) {
    if (!step.is_shared && exceeds(solver.ranks.sum(count_dense()), most_dense)) continue;
    std::fill_n(is_fast, bodies.count, 0);
    if (field_drift_) {
      flag_tides(system_, bodies, time, step, is_fast);
      if (exceeds(solver.ranks.sum(count_fast()), most_dense)) continue;
    }
    const bool is_foreseen = criterion.flag(step, is_fast) && !field_drift_;
    const std::size_t own_fast = count_fast(), all_fast = solver.ranks.sum(own_fast);
    if (exceeds(all_fast, most_fast)) continue;
    if (own_fast > 0) put_slow_first(criterion, row, bodies.count - own_fast);
    sharing_.note_group(total - all_fast, particles_.size() - own_fast);
    return Split{halvings, total - all_fast, is_foreseen && all_fast == 0 && halvings == 0};
  }
  return std::nullopt;
}

// Each kind keeps the criterion's order, in which a tree finds its particles near each other.
void Levels::put_slow_first(const Criterion& sorted, std::size_t row, std::size_t slow_count) {
  end_field_.reset();
  std::uint32_t* const from = spare_indices();
  std::size_t next[] = {0, slow_count};
  for (std::size_t k = 0; k < particles_.size() - row; ++k) {
    const std::uint32_t place = sorted.place_of(k);
    from[next[is_fast_[place]]++] = place;
  }
  order_.reorder(row, from, scratch_.acceleration[0]);
}

void Levels::drift(std::size_t first, std::size_t first_fast, double time, double dt) {
  const std::size_t row = sharing_.own_row(first), end = sharing_.own_row(first_fast);
  end_field_.reset();
  if (!field_drift_) {
    const MovingBodies slow = rows_of(moving_bodies(particles_), row, end);
    return add_scaled(particles_.position, row, end, slow.velocity, dt);
  }
  const FieldDrift::Outcome outcome =
      field_drift_->move(row, end, time, dt).of_all(sharing_.ranks());
  if (system_.work_of_fields) *system_.work_of_fields += outcome.work;
  has_underflowed_ |= outcome.has_underflowed;
}

void Levels::kick(std::size_t first, std::size_t first_fast, double dt, double lead) {
  evaluate(first, first_fast, lead);
  system_.particles_kicked +=
      static_cast<double>((lead != 0 ? 3 : 1) * (sharing_.total(particles_) - first));
  add_scaled(particles_.velocity, sharing_.own_row(first), particles_.size(), rates_of(scratch_),
             dt);
}

void Levels::kick_at_end(std::size_t first, std::size_t first_fast, double dt) {
  const bool is_shared = !together_ && first == 0 && first_fast == particles_.size();
  if (!is_shared || !end_field_) {
    end_field_.reset();
    evaluate(first, first_fast, 0);
  }
  if (is_shared && !end_field_) {
    std::swap(memory_, spare_);
    end_field_ = scratch_;
    make_room();
  }
  add_scaled(particles_.velocity, sharing_.own_row(first), particles_.size(),
             rates_of(end_field_.value_or(scratch_)), dt);
}

// Leaves the accelerations in scratch_.
void Levels::evaluate(std::size_t first, std::size_t first_fast, double lead) {
  constexpr std::uint64_t work_of_split = 300;  // for each particle, in interactions
  LevelSolver& solver = take_level(first, first_fast);
  const std::size_t row = sharing_.own_row(first), slow = sharing_.own_row(first_fast) - row;
  const MovingBodies bodies = level_from(first);
  std::uint64_t work = 0;
  system_.time_as_forces([&] {
    if (bodies.count == 0 && solver.ranks.is_alone()) return;
    work = solver.slow_field.evaluate(bodies, slow, scratch_);
    if (lead != 0) solver.slow_field.evaluate(led_by_field(bodies, lead), slow, scratch_);
  });
  const std::size_t count = sharing_.total(particles_) - first;
  if (SharedRows* const shared = sharing_.shared())
    shared->note_level_work(count, work + work_of_split * bodies.count);
  if (field_drift_) cancel_net_force(system_.pool(), solver.ranks, bodies, scratch_);
}

Bodies Levels::led_by_field(Bodies bodies, double lead) {
  const Field led = spare_.field(bodies.dim, bodies.count);
  system_.pool().for_ranges(bodies.count, streaming_range, [&](std::size_t begin, std::size_t end) {
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(bodies.dim); ++axis) {
      const double *const x = bodies.position[axis], *const a = scratch_.acceleration[axis];
      for (std::size_t i = begin; i < end; ++i) led.acceleration[axis][i] = x[i] + lead * a[i];
    }
  });
  bodies.position = rates_of(led);
  return bodies;
}

void Levels::add_scaled(Axes& to, std::size_t row, std::size_t end, const Rates& from,
                        double factor) {
  if (row < end && !galsim::add_scaled(system_.pool(), to, row, end, from, factor)) {
    require_finite_motion(particles_, order_.input_indices().data());
  }
}

std::vector<std::uint32_t> Levels::restore_input_order() {
  make_room();
  return order_.restore_input_order(scratch_.acceleration[0]);
}

void Levels::return_to_rows(const std::vector<std::uint32_t>& rows) {
  std::uint32_t* const from = spare_indices();
  for (std::uint32_t i = 0; i < rows.size(); ++i) from[rows[i]] = i;
  order_.reorder(0, from, scratch_.acceleration[0]);
}

}  // namespace galsim::block
