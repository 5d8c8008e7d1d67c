#include "integrators/block/levels.h"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "integrators/block/block.h"
#include "integrators/block/rows.h"

namespace galsim::block {
namespace {

Velocities velocities_from(const Particles& particles, std::size_t first) {
  Velocities velocities{};
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
    velocities[axis] = particles.velocity[axis].data() + first;
  }
  return velocities;
}

}  // namespace

Levels::Levels(System& system, const StepOptions& options)
    : system_(system),
      particles_(system.particles()),
      order_(system.pool(), particles_),
      criterion_(make_criterion(system.pool(), options.isa, particles_.dim, options.physics,
                                options.accuracy.value_or(default_block_accuracy))),
      external_(system, options.accuracy.value_or(default_block_accuracy)),
      slow_field_(system.self_gravity(), *options.direct_sum, options.crossover),
      scratch_(memory_.field(particles_.dim, particles_.size())),
      is_fast_(particles_.size()) {
  system.release_field();
}

std::optional<Split> Levels::split(std::size_t first, double time, double step,
                                   std::size_t max_halvings) {
  constexpr std::size_t for_jolts = 30;  // of the halvings that are left
  const Bodies bodies = rows_of(particles_.bodies(), first, particles_.size());
  const Velocities velocities = velocities_from(particles_, first);
  criterion_->survey(bodies, velocities, scratch_);
  // A level's kick costs as much for a fast particle as for a slow one. So if most are fast, it is
  // cheaper to halve the step for all.
  const std::size_t most_fast = bodies.count / 2;
  for (std::size_t halvings = 0; halvings < max_halvings; ++halvings, step /= 2) {
    if (criterion_->flag_dense(step, is_fast_.data()) > most_fast) continue;
    if (!criterion_->flag_encounters(step, most_fast, is_fast_.data())) continue;
    if (system_.has_other_forces()) {
      external_.flag(bodies, velocities, *criterion_, time, step,
                     max_halvings - halvings > for_jolts, is_fast_.data());
    }
    const std::size_t fast_count = count_fast(bodies.count);
    if (fast_count > most_fast) continue;
    if (fast_count > 0) put_slow_first(first, bodies.count - fast_count);
    return Split{halvings, particles_.size() - fast_count};
  }
  return std::nullopt;
}

std::size_t Levels::count_fast(std::size_t count) const {
  return static_cast<std::size_t>(std::count(is_fast_.data(), is_fast_.data() + count, 1));
}

// Each kind keeps the criterion's order, in which a tree finds its particles near each other.
void Levels::put_slow_first(std::size_t first, std::size_t slow_count) {
  std::uint32_t* const from = spare_indices();
  std::size_t next[] = {0, slow_count};
  for (std::size_t k = 0; k < particles_.size() - first; ++k) {
    from[next[is_fast_[k]]++] = criterion_->place_of(k);
  }
  order_.reorder(first, from, scratch_.acceleration[0]);
}

// x += v dt
void Levels::drift(std::size_t first, std::size_t first_fast, double dt) {
  add_scaled(particles_.position, first, first_fast, velocities_from(particles_, first), dt);
}

// v += a dt. An external field acts on a particle at its own step.
void Levels::kick(std::size_t first, std::size_t first_fast, double time, double dt) {
  const Bodies all = particles_.bodies();
  system_.time_as_forces([&] {
    slow_field_.evaluate(rows_of(all, first, all.count), first_fast - first, scratch_);
    system_.add_other_forces(rows_of(all, first, first_fast), time, scratch_);
  });
  const auto& [ax, ay, az] = scratch_.acceleration;
  add_scaled(particles_.velocity, first, all.count, {ax, ay, az}, dt);
}

void Levels::add_scaled(std::array<std::vector<double>, 3>& to, std::size_t first, std::size_t end,
                        const Velocities& from, double factor) {
  if (!system_.add_scaled(to, first, end, from, factor)) {
    require_finite_motion(particles_, order_.input_indices().data());
  }
}

std::vector<std::uint32_t> Levels::restore_input_order() {
  return order_.restore_input_order(scratch_.acceleration[0]);
}

void Levels::return_to_rows(const std::vector<std::uint32_t>& rows) {
  std::uint32_t* const from = spare_indices();
  for (std::uint32_t i = 0; i < rows.size(); ++i) from[rows[i]] = i;
  order_.reorder(0, from, scratch_.acceleration[0]);
}

}  // namespace galsim::block
