#include "force_report.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "forces/direct_sum.h"
#include "formats/npy.h"
#include "simulation/domain.h"
#include "simulation/random.h"
#include "simulation/stopwatch.h"

namespace galsim {
namespace {

// One particle from each of `count` equal stretches of the input, and its computed acceleration.
struct Sample {
  Sample(int dim, std::size_t count, std::size_t total) : points(dim, count), found(dim, count) {
    Random random(1);
    for (std::size_t k = 0; k < count; ++k) {
      const std::size_t begin = k * total / count, length = (k + 1) * total / count - begin;
      index.push_back(begin + static_cast<std::size_t>(random.uniform() * 0x1p52) % length);
    }
  }

  // The chunk starts at particle `first`.
  void collect(const Particles& chunk, const Field& field, std::size_t first) {
    for (; next < index.size() && index[next] < first + chunk.size(); ++next) {
      for (std::size_t axis = 0; axis < static_cast<std::size_t>(chunk.dim); ++axis) {
        points.position[axis][next] = chunk.position[axis][index[next] - first];
        found.acceleration[axis][next] = field.acceleration[axis][index[next] - first];
      }
    }
  }

  std::vector<std::size_t> index;
  std::size_t next = 0;
  Particles points;
  Forces found;
};

void require_finite(const Field& field, int dim, std::size_t count, std::size_t first) {
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(dim); ++axis) {
    for (std::size_t i = 0; i < count; ++i) {
      if (std::isfinite(field.acceleration[axis][i])) continue;
      throw Error("the acceleration of particle " + std::to_string(first + i) + " is not finite");
    }
  }
}

// The sources go in by pieces, so that the direct sum's copy of them stays small.
Forces exact_field(const Bodies& sources, const Points& points, const Physics& physics,
                   std::size_t threads) {
  constexpr std::size_t piece_size = 32768;
  const auto dim = static_cast<std::size_t>(points.dim);
  Processor processor(threads);
  const std::unique_ptr<ForceMethod> direct = make_direct_sum(processor, points.dim, physics);
  Forces total(points.dim, points.count), part = total;
  for (std::size_t first = 0; first < sources.count; first += piece_size) {
    Bodies piece = sources;
    piece.count = std::min(piece_size, sources.count - first);
    piece.mass += first;
    for (std::size_t axis = 0; axis < dim; ++axis) piece.position[axis] += first;
    direct->set_sources(piece);
    direct->field_at(points, part.field());
    for (std::size_t axis = 0; axis < dim; ++axis) {
      for (std::size_t k = 0; k < points.count; ++k) {
        total.acceleration[axis][k] += part.acceleration[axis][k];
      }
    }
  }
  return total;
}

ForceErrors check(Domain& domain, Sample& sample, const Physics& physics) {
  // Only the first rank has the sample, so a sum hands it to all.
  for (auto* axes : {&sample.points.position, &sample.found.acceleration}) {
    for (std::vector<double>& axis : *axes) domain.sum(axis.data(), axis.size());
  }
  Forces exact;
  domain.together([&] {
    exact = exact_field(domain.particles().bodies(), sample.points.bodies(), physics,
                        domain.pool().size());
  });
  for (std::vector<double>& axis : exact.acceleration) domain.sum(axis.data(), axis.size());

  std::vector<double> errors(sample.index.size());
  for (std::size_t k = 0; k < errors.size(); ++k) {
    double miss = 0, size = 0;
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(sample.points.dim); ++axis) {
      miss = std::hypot(miss, sample.found.acceleration[axis][k] - exact.acceleration[axis][k]);
      size = std::hypot(size, exact.acceleration[axis][k]);
    }
    errors[k] = miss > 0 ? miss / size : 0;
  }
  std::sort(errors.begin(), errors.end());
  const auto percentile = [&](std::size_t p) {
    return errors[divide_up(errors.size() * p, 100) - 1];
  };
  return {errors.size(), percentile(50), percentile(99), errors.back()};
}

}  // namespace

ForceReport report_forces(ParticleReader& input, const ForceJob& job) {
  return report_forces(input, job, *make_local_domain());
}

ForceReport report_forces(ParticleReader& input, const ForceJob& job, Domain& domain) {
  const Contents& contents = input.contents();
  if (job.repeat == 0) throw Error("the number of evaluations must be 1 or more, not 0");
  if (!job.output.empty()) domain.on_first([&] { OutputFile::require_writable(job.output); });
  domain.load(input, job.solver, /*with_motion=*/false);

  ForceReport report{
      domain.method(), domain.pool().size(), std::numeric_limits<double>::max(), {}, {}};
  for (std::size_t k = 0; k < job.repeat; ++k) {
    domain.any(false);  // so that the ranks start together, and the slowest one counts
    const Stopwatch watch;
    domain.compute_field(/*with_potentials=*/false);
    domain.any(false);
    report.seconds = std::min(report.seconds, watch.seconds());
  }

  report.spread = domain.spread();

  Sample sample(contents.dim, std::min(job.check, contents.count), contents.count);
  std::optional<NpyWriter> output;
  domain.on_first([&] {
    if (!job.output.empty()) output.emplace(job.output, contents.count, contents.dim);
  });
  std::size_t first = 0;
  domain.stream(/*with_field=*/true, [&](const Particles& chunk, const Field& field) {
    require_finite(field, chunk.dim, chunk.size(), first);
    sample.collect(chunk, field, first);
    if (output) output->write(field, chunk.size());
    first += chunk.size();
  });
  domain.on_first([&] {
    if (output) output->commit();
  });
  if (!sample.index.empty()) report.errors = check(domain, sample, job.solver.physics);
  return report;
}

}  // namespace galsim
