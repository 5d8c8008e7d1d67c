#include "force_report.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "analysis/force_check.h"
#include "forces/choice.h"
#include "forces/dynamic_range.h"
#include "formats/npy.h"
#include "parallel/stopwatch.h"

namespace galsim {
namespace {

// The files that a job asks for, written in consecutive chunks.
class ResultFiles {
 public:
  ResultFiles(const ForceJob& job, std::size_t count, int dim)
      : dim_(static_cast<std::size_t>(dim)), owner_(job.at ? " at point " : " of particle ") {
    if (!job.output.empty()) accelerations_.emplace(job.output, std::vector{count, dim_});
    if (!job.potentials.empty()) potentials_.emplace(job.potentials, std::vector{count});
    if (!job.tidal.empty()) tides_.emplace(job.tidal, std::vector{count, dim_, dim_});
  }

  void write(const Field& field, std::size_t count) {
    if (count == 0) return;
    const std::vector<const double*> axes(field.acceleration.data(),
                                          field.acceleration.data() + dim_);
    for (const double* axis : axes) require_finite("acceleration", axis, count, 1);
    if (potentials_) require_finite("potential", field.potential, count, 1);
    if (tides_) require_finite("tidal tensor", field.tidal, count, dim_ * dim_);
    if (accelerations_) accelerations_->write(axes, count);
    if (potentials_) potentials_->write(field.potential, count);
    if (tides_) tides_->write(field.tidal, count * dim_ * dim_);
    written_ += count;
  }

  void commit() {
    if (accelerations_) accelerations_->commit();
    if (potentials_) potentials_->commit();
    if (tides_) tides_->commit();
  }

 private:
  void require_finite(const std::string& name, const double* values, std::size_t count,
                      std::size_t width) const {
    for (std::size_t k = 0; k < count * width; ++k) {
      if (std::isfinite(values[k])) continue;
      throw Error("the " + name + owner_ + std::to_string(written_ + k / width) + " is not finite");
    }
  }

  std::size_t dim_, written_ = 0;
  const char* owner_;
  std::optional<NpyWriter> accelerations_, potentials_, tides_;
};

void require_usable_points(const Particles& points, int dim, const Ranks& ranks) {
  if (!ranks.is_alone()) throw Error("the field at other points needs a single rank");
  if (points.dim != dim) {
    throw Error("the points have " + std::to_string(points.dim) + " dimensions, the particles " +
                std::to_string(dim));
  }
  bool fits = points.softening.empty() || points.softening.size() == points.size();
  for (int axis = 0; axis < dim; ++axis)
    fits = fits && points.position.at(std::size_t(axis)).size() == points.size();
  if (!fits)
    throw Error("the points' arrays do not all have " + std::to_string(points.size()) + " values");
  require_finite(points, "of the points, ");
}

}  // namespace

ForceReport report_forces(ParticleReader& input, const ForceJob& job, Domain* on_ranks) try {
  Domain alone;
  Domain& domain = on_ranks != nullptr ? *on_ranks : alone;
  const int dim = input.contents().dim;
  const std::size_t count = job.at ? job.at->size() : input.contents().count;
  Ranks& ranks = domain.ranks();
  if (job.repeat == 0) throw Error("the number of evaluations must be 1 or more, not 0");
  for (const std::string& path : {job.output, job.potentials, job.tidal}) {
    if (!path.empty()) ranks.on_first([&] { OutputFile::require_writable(path); });
  }
  if (job.at) require_usable_points(*job.at, dim, ranks);
  const Points points = job.at ? job.at->bodies() : Bodies{};
  const SolverOptions options =
      options_at(points, job.tidal.empty() ? job.solver : options_for_tides(job.solver));
  require_valid(options);
  domain.load(input, /*with_motion=*/false);
  domain.start_solver(options);
  if (!job.potentials.empty()) {
    ranks.together(
        [&] { require_potential(options.physics, census_of(domain.particles().bodies())); });
  }
  if (job.at) {
    const Bodies sources = domain.particles().bodies();
    require_resolved(sources, farthest_of(sources), points, options.physics.softening);
  }
  ThreadPool& pool = domain.system().pool();
  ForceMethod& gravity = domain.system().self_gravity();

  ForceReport report{domain.method(), pool.size(), std::numeric_limits<double>::max(), {}, {}};
  FieldBuffer memory;
  Field field;
  for (std::size_t k = 0; k < job.repeat; ++k) {
    ranks.any(false);  // so that the ranks start together, and the slowest one counts
    const Stopwatch watch;
    domain.arrange(pool);
    const Bodies sources = domain.particles().bodies();
    field = memory.field(dim, job.at ? count : sources.count, !job.potentials.empty(),
                         !job.tidal.empty());
    gravity.set_sources(sources);
    job.at ? gravity.field_at(points, field) : gravity.field_at_sources(field);
    domain.note_work(gravity.work());
    ranks.any(false);
    report.seconds = std::min(report.seconds, watch.seconds());
  }
  report.spread = domain.spread();

  std::optional<ResultFiles> files;
  ranks.on_first([&] { files.emplace(job, count, dim); });
  const auto write = [&](const Particles& chunk, const Field& part) {
    if (files) files->write(part, chunk.size());
  };
  job.at ? write(*job.at, field) : domain.stream(field, write);
  ranks.on_first([&] {
    if (files) files->commit();
  });

  ForceCheck check;
  check.choose_sample(job.check, count);
  check.measure(domain, options.physics, field, job.at ? &points : nullptr);
  report.errors = check.errors();
  report.potential_errors = check.errors(ForceCheck::potentials);
  report.tidal_errors = check.errors(ForceCheck::tides);
  if (const std::optional<double> accuracy = promised_accuracy(options, report.method)) {
    if (const auto miss = check.miss(*accuracy)) report.warning = *miss + ForceCheck::advice;
  }
  return report;
} catch (const std::bad_alloc&) {
  throw out_of_memory("the forces");
}

}  // namespace galsim
