#include "models/sphere.h"

#include <algorithm>

#include "models/isotropic.h"

namespace galsim::models {

RadialTable::RadialTable(const std::function<double(double radius)>& function) {
  for (std::size_t k = 0; k < size; ++k) values_[k] = function(radius(static_cast<double>(k)));
}

double RadialTable::at(double radius) const {
  const double place = std::clamp(std::log(radius / first_radius) / log_step, 0.0, size - 1.0);
  const std::size_t k = std::min(static_cast<std::size_t>(place), size - 2);
  return values_[k] + (place - static_cast<double>(k)) * (values_[k + 1] - values_[k]);
}

RadialTable shell_masses(const RadialTable& density, double total) {
  RadialTable masses([](double r) { return r * r * r; });
  double sum = 0;
  for (std::size_t k = 0; k < RadialTable::size; ++k) sum += masses[k] *= density[k];
  for (std::size_t k = 0; k < RadialTable::size; ++k) masses[k] *= total / sum;
  return masses;
}

// The mean of 1 / sqrt(d^2 + e^2) over a shell is 2 over the sum of its greatest and least roots.
void add_depth(const RadialTable& masses, double softening, RadialTable& depth) {
  const RadialTable r([](double radius) { return radius; });
  const auto softened = [softening](double d) { return std::sqrt(d * d + softening * softening); };
  for (std::size_t shell = 0; shell < RadialTable::size; ++shell) {
    for (std::size_t k = 0; k < RadialTable::size; ++k) {
      depth[k] += 2 * masses[shell] / (softened(r[k] + r[shell]) + softened(r[k] - r[shell]));
    }
  }
}

RadialTable squared_frequencies(const RadialTable& depth) {
  RadialTable squares([](double r) { return 1 / (2 * RadialTable::log_step * r * r); });
  for (std::size_t k = 0; k < RadialTable::size; ++k) {
    const std::size_t middle = std::clamp<std::size_t>(k, 1, RadialTable::size - 2);
    squares[k] *= depth[middle - 1] - depth[middle + 1];
  }
  return squares;
}

// Eddington's formula (1916, MNRAS 76, 572): up to a factor, f(E) is the integral of
// rho''(psi) / sqrt(E - psi) over the depth psi. It is summed exactly for a rho'' that is constant
// from the middle of one shell to that of the next. The density has faded out by the last shell, so
// there is no term from the boundary, and depths count from there.
IsotropicSphere::IsotropicSphere(const RadialTable& density, const RadialTable& depth)
    : share_within_{0} {
  constexpr std::size_t last = RadialTable::size - 1;
  const RadialTable masses = shell_masses(density, 1);
  for (std::size_t k = 0; k <= last; ++k) {
    depth_[k] = depth[k] - depth[last];
    share_within_.push_back(share_within_.back() + masses[k]);
  }
  std::vector<double> slope;
  for (std::size_t k = 0; k < last; ++k) {
    binding_.push_back((depth_[k] + depth_[k + 1]) / 2);
    slope.push_back((density[k] - density[k + 1]) / (depth_[k] - depth_[k + 1]));
  }
  distribution_.resize(last);
  for (std::size_t k = last - 1; k-- > 0;) {
    double sum = 0, inner_root = 0;
    for (std::size_t j = k; j + 1 < last; ++j) {
      const double outer_root = std::sqrt(binding_[k] - binding_[j + 1]);
      sum += (slope[j] - slope[j + 1]) / (inner_root + outer_root);
      inner_root = outer_root;
    }
    // A cusp's f rises with the binding energy. draw_speed() relies on that, in spite of rounding.
    distribution_[k] = std::max(distribution_[k + 1], sum);
  }
}

double IsotropicSphere::distribution(double binding) const {
  const auto below = std::lower_bound(binding_.begin(), binding_.end(), binding, std::greater());
  if (below == binding_.begin()) return distribution_[0];
  if (below == binding_.end()) return 0;
  const auto k = static_cast<std::size_t>(below - binding_.begin());
  const double share = (binding - binding_[k]) / (binding_[k - 1] - binding_[k]);
  return distribution_[k] + share * (distribution_[k - 1] - distribution_[k]);
}

Star IsotropicSphere::draw(Random& random, double share) const {
  const double within = share * share_within_.back();
  const auto outer = std::lower_bound(share_within_.begin() + 1, share_within_.end() - 1, within);
  const double edge = static_cast<double>(outer - share_within_.begin()) -
                      (*outer - within) / (*outer - *(outer - 1));
  const double r = RadialTable::radius(edge - 0.5);
  const auto f = [this](double binding) { return distribution(binding); };
  return isotropic_star(random, r, draw_speed(random, depth_.at(r), f));
}

}  // namespace galsim::models
