#include "integrators/block/levels.h"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "integrators/block/block.h"

namespace galsim::block {
namespace {

Velocities velocities_from(const Particles& particles, std::size_t first) {
  Velocities velocities{};
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
    velocities[axis] = particles.velocity[axis].data() + first;
  }
  return velocities;
}

double accuracy_of(const StepOptions& options) {
  return options.accuracy.value_or(default_block_accuracy);
}

}  // namespace

// With MPI the system's solver is collective, so a level on one rank takes the direct sum.
Levels::Levels(System& system, const StepOptions& options, Sharing& sharing)
    : system_(system),
      particles_(system.particles()),
      sharing_(sharing),
      order_(system.pool(), particles_, options.shared ? &options.shared->indices() : nullptr),
      alone_{this_rank_,
             make_criterion(system.pool(), options.isa, particles_.dim, options.physics,
                            accuracy_of(options)),
             {options.shared ? *options.direct_sum : system.self_gravity(), *options.direct_sum,
              options.crossover}},
      external_(system, accuracy_of(options)) {
  system.release_field();
  make_room();
  if (options.shared == nullptr) return;
  Ranks& ranks = options.shared->ranks();
  together_.emplace(
      LevelSolver{ranks,
                  make_criterion(system.pool(), options.isa, particles_.dim, options.physics,
                                 accuracy_of(options), &ranks),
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

std::optional<Split> Levels::split(std::size_t first, double time, double step,
                                   std::size_t max_halvings) {
  LevelSolver& solver = take_level(first, sharing_.total(particles_));
  if (!together_ || &solver == &*together_)
    return find_split(solver, first, time, step, max_halvings);
  Ranks& ranks = together_->ranks;
  Parcel news;
  if (ranks.is_first()) news.put(find_split(solver, first, time, step, max_halvings));
  const auto split = ranks.first_parcel(std::move(news)).get<std::optional<Split>>();
  if (split && !ranks.is_first()) sharing_.note_group(split->first_fast, particles_.size());
  return split;
}

std::optional<Split> Levels::find_split(LevelSolver& solver, std::size_t first, double time,
                                        double step, std::size_t max_halvings) {
  constexpr std::size_t reserved_halvings = 30;  // of the halvings that are left
  const std::size_t row = sharing_.own_row(first), total = sharing_.total(particles_);
  const MovingBodies bodies = rows_of(moving_bodies(particles_), row, particles_.size());
  Criterion& criterion = *solver.criterion;
  std::uint8_t* const is_fast = is_fast_.data();
  criterion.survey(bodies, bodies.velocity, scratch_);
  // A level's kick costs as much for a fast particle as for a slow one. So if most are fast, it is
  // cheaper to halve the step for all.
  const std::size_t most_fast = (total - first) / 2;
  for (std::size_t halvings = 0; halvings < max_halvings; ++halvings, step /= 2) {
    if (solver.ranks.sum(criterion.flag_dense(step, is_fast)) > most_fast) continue;
    if (!criterion.flag_encounters(step, most_fast, is_fast)) continue;
    if (!system_.other_forces().is_empty()) {
      external_.flag(bodies, criterion, time, step, max_halvings - halvings > reserved_halvings,
                     is_fast);
    }
    const auto own_fast = static_cast<std::size_t>(std::count(is_fast, is_fast + bodies.count, 1));
    const std::size_t all_fast = solver.ranks.sum(own_fast);
    if (all_fast > most_fast) continue;
    if (own_fast > 0) put_slow_first(criterion, row, bodies.count - own_fast);
    sharing_.note_group(total - all_fast, particles_.size() - own_fast);
    return Split{halvings, total - all_fast};
  }
  return std::nullopt;
}

// Each kind keeps the criterion's order, in which a tree finds its particles near each other.
void Levels::put_slow_first(const Criterion& sorted, std::size_t row, std::size_t slow_count) {
  std::uint32_t* const from = spare_indices();
  std::size_t next[] = {0, slow_count};
  for (std::size_t k = 0; k < particles_.size() - row; ++k) {
    from[next[is_fast_[k]]++] = sorted.place_of(k);
  }
  order_.reorder(row, from, scratch_.acceleration[0]);
}

// x += v dt
void Levels::drift(std::size_t first, std::size_t first_fast, double dt) {
  const std::size_t row = sharing_.own_row(first);
  add_scaled(particles_.position, row, sharing_.own_row(first_fast),
             velocities_from(particles_, row), dt);
}

// v += a dt. An external field acts on a particle at its own step.
void Levels::kick(std::size_t first, std::size_t first_fast, double time, double dt) {
  constexpr std::uint64_t work_of_split = 500;  // for each particle, in interactions
  LevelSolver& solver = take_level(first, first_fast);
  const MovingBodies all = moving_bodies(particles_);
  const std::size_t row = sharing_.own_row(first), fast_row = sharing_.own_row(first_fast);
  std::uint64_t work = 0;
  system_.time_as_forces([&] {
    if (row == all.count && solver.ranks.is_alone()) return;
    work = solver.slow_field.evaluate(rows_of(all, row, all.count), fast_row - row, scratch_);
    system_.other_forces().add_to(scratch_, rows_of(all, row, fast_row), time);
  });
  if (SharedRows* const shared = sharing_.shared()) {
    shared->note_level_work(shared->total() - first, work + work_of_split * (all.count - row));
  }
  const auto& [ax, ay, az] = scratch_.acceleration;
  add_scaled(particles_.velocity, row, all.count, {ax, ay, az}, dt);
}

void Levels::add_scaled(std::array<std::vector<double>, 3>& to, std::size_t row, std::size_t end,
                        const Velocities& from, double factor) {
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
