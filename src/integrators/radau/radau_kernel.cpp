#include "integrators/radau/radau_kernel.h"

#include "forces/direct/few_samples.h"
#include "simd/math.h"

namespace galsim::radau {
namespace {

using V = Vector<double>;

V magnitude(V v) { return maximum(v, -v); }

double total(const SamplePack& samples) {
  V sum = samples.row[0];
  for (std::size_t row = 1; row < sample_rows; ++row) sum += samples.row[row];
  return sum_lanes(sum);
}

// The sum of columns[j] * weight(j), in two chains.
template <class Weight>
SamplePack combine(const Samples* columns, const Weight& weight) {
  SamplePack even = load_samples(columns[0]) * weight(0),
             odd = load_samples(columns[1]) * weight(1);
  for (std::size_t j = 2; j < node_count; j += 2) {
    even = even + load_samples(columns[j]) * weight(j);
    odd = odd + load_samples(columns[j + 1]) * weight(j + 1);
  }
  return even + odd;
}

// Knuth's two-sum, which needs neither term to be the larger. Returns what rounding left out.
double add_exactly(double& sum, double term) {
  const double old = sum;
  sum += term;
  const double taken = sum - old;
  return (old - (sum - taken)) + (term - taken);
}

// value + rest += large + small
void add_compensated(double& value, double& rest, double large, double small) {
  const double lost = add_exactly(value, large);
  rest = add_exactly(value, (rest + lost) + small);
}

}  // namespace

template <Isa isa>
[[gnu::flatten]] void predict(const Trial& trial, const Samples* series, const Samples& times,
                              std::size_t begin, std::size_t end) {
  Samples powers[node_count];
  SamplePack power = SamplePack{} + 1.0;
  for (std::size_t k = 0; k < node_count; ++k) {
    store_samples(powers[k], power);
    power = power * load_samples(times);
  }
  const Trial own = trial;  // a copy, which the stores cannot change
  for (std::size_t c = begin * own.dim; c < end * own.dim; ++c) {
    store_samples(own.acceleration[c],
                  combine(powers, [&](std::size_t k) { return series[c].at[k]; }));
    store_samples(own.bend[c], SamplePack{});
  }
}

template <Isa isa>
[[gnu::flatten]] double displace(const Trial& trial, double* correction, std::size_t begin,
                                 std::size_t end) {
  const Nodes& table = nodes();
  const Trial own = trial;
  const SamplePack time = load_samples(table.time);
  V reach{};
  for (std::size_t i = begin; i < end; ++i) {
    SamplePack moved{};
    for (std::size_t axis = 0; axis < own.dim; ++axis) {
      const std::size_t c = i * own.dim + axis;
      const SamplePack bend =
          combine(table.bend, [&](std::size_t j) { return own.acceleration[c].at[j]; }) * own.dt *
          own.dt;
      const SamplePack displacement =
          time * (own.velocity[axis][i] * own.dt) + (bend + own.position_compensation[c]);
      moved = moved + each_row(bend - load_samples(own.bend[c]), magnitude);
      reach = maximum(magnitude(displacement.row[sample_rows - 1]), reach);
      store_samples(own.bend[c], bend);
      store_samples(own.displacement[c], displacement);
    }
    correction[i] = total(moved);
  }
  return largest_lane(reach);
}

template <Isa isa>
[[gnu::flatten]] void expand(const Trial& trial, Samples* series, Sizes* sizes, double scale,
                             std::size_t begin, std::size_t end) {
  Samples taylor[node_count] = {
      {{1}}};  // the others multiply differences from a_0, which round less
  std::copy_n(nodes().taylor + 1, node_count - 1, taylor + 1);
  const Trial own = trial;
  for (std::size_t i = begin; i < end; ++i) {
    SamplePack squares{}, change{};
    for (std::size_t c = i * own.dim; c < (i + 1) * own.dim; ++c) {
      const double* a = own.acceleration[c].at;
      const SamplePack terms =
          combine(taylor, [a](std::size_t j) { return j == 0 ? a[0] : a[j] - a[0]; });
      store_samples(series[c], terms);
      squares = squares + (terms * scale) * (terms * scale);
      change = change + each_row(load_samples(own.acceleration[c]) - a[0], magnitude);
    }
    store_samples(sizes[i].terms, each_row(squares, [](V v) { return root(v); }));
    sizes[i].change = total(change) * (scale / 4);
  }
}

// The weights' rounding is the same in every step, and would make the energy drift. So a straight
// line through the accelerations is integrated exactly, and the weights see only what it leaves.
template <Isa isa>
[[gnu::flatten]] void finish(const Trial& trial, std::size_t begin, std::size_t end) {
  const Nodes& table = nodes();
  const Trial own = trial;
  const double dt = own.dt;
  const SamplePack time = load_samples(table.time), once = load_samples(table.velocity_weight),
                   twice = load_samples(table.position_weight);
  for (std::size_t i = begin; i < end; ++i) {
    for (std::size_t axis = 0; axis < own.dim; ++axis) {
      const std::size_t c = i * own.dim + axis;
      const Samples& a = own.acceleration[c];
      const double start = a.at[0], slope = a.at[node_count - 1] - start;
      const SamplePack curve = (load_samples(a) - start) - time * slope;
      const double bend = (start / 2 + (slope * (1.0 / 6) + total(curve * twice))) * dt;
      double &x = own.position[axis][i], &v = own.velocity[axis][i];
      add_compensated(x, own.position_compensation[c], v * dt,
                      (bend + own.velocity_compensation[c]) * dt);
      add_compensated(v, own.velocity_compensation[c], start * dt,
                      (slope / 2 + total(curve * once)) * dt);
    }
  }
}

template void predict<this_isa>(const Trial&, const Samples*, const Samples&, std::size_t,
                                std::size_t);
template double displace<this_isa>(const Trial&, double*, std::size_t, std::size_t);
template void expand<this_isa>(const Trial&, Samples*, Sizes*, double, std::size_t, std::size_t);
template void finish<this_isa>(const Trial&, std::size_t, std::size_t);

}  // namespace galsim::radau
