#include "orbits/kepler.h"

#include <algorithm>
#include <cmath>

namespace galsim {
namespace {

// Stiefel's functions G_k(s) = s^k c_k(beta s^2), where the c_k are Stumpff's.
struct Stiefel {
  Stiefel(double beta, double s) {
    const double z = beta * s * s, angle = std::sqrt(std::abs(z));
    double c2 = 1, c3 = 1;
    if (angle < 2) {
      for (double k = 26; k > 2; k -= 2) {
        c2 = 1 - z * c2 / (k * (k - 1));
        c3 = 1 - z * c3 / (k * (k + 1));
      }
      c2 /= 2, c3 /= 6;
    } else {
      const double half = z > 0 ? std::sin(angle / 2) : std::sinh(angle / 2);
      c2 = 2 * half * half / std::abs(z);
      c3 = (1 - (z > 0 ? std::sin(angle) : std::sinh(angle)) / angle) / z;
    }
    g2 = s * s * c2, g3 = s * s * s * c3, g1 = s - beta * g3;
  }

  double g1, g2, g3;
};

// Solves Kepler's equation, r s + eta G_2 + zeta G_3 = dt, for dt > 0. Its left side rises with s,
// so Newton's method can be kept within a bracket.
double universal_anomaly(double r, double eta, double zeta, double beta, double dt) {
  double low = 0, high = HUGE_VAL, s = dt / r, last_move = HUGE_VAL;
  for (int iteration = 0; iteration < 2000; ++iteration) {
    const Stiefel at(beta, s);
    const double excess = r * s + eta * at.g2 + zeta * at.g3 - dt;
    (excess < 0 ? low : high) = s;
    double next = s - excess / (r + eta * at.g1 + zeta * at.g2);
    if (std::abs(next - s) <= 1e-15 * s) return next;
    const bool is_of_use = next > low && next < high && std::abs(next - s) < last_move / 2;
    if (!is_of_use) next = high < HUGE_VAL ? (low + high) / 2 : 2 * s;
    if (next == low || next == high) break;
    last_move = std::abs(next - s);
    s = next;
  }
  return s;
}

}  // namespace

void kepler_drift(Vector3& position, Vector3& velocity, double mu, double dt) {
  const double r = std::sqrt(dot(position, position)), eta = dot(position, velocity);
  const double beta = 2 * mu / r - dot(velocity, velocity), zeta = mu - beta * r;
  if (!std::isfinite(beta)) return position.fill(NAN);
  if (beta > 0) dt = std::remainder(dt, 2 * M_PI * mu / (beta * std::sqrt(beta)));
  if (dt == 0) return;
  const double sign = dt < 0 ? -1 : 1;
  const Stiefel at(beta, sign * universal_anomaly(r, sign * eta, zeta, beta, sign * dt));

  // Gauss's f and g, less what is 1 for a short drift, so that rounding has no bias (Rein and
  // Tamayo 2015, MNRAS 452, 376).
  const double new_r = r + eta * at.g1 + zeta * at.g2;
  const double f = -mu * at.g2 / r, g = dt - mu * at.g3;
  const double f_dot = -mu * at.g1 / (r * new_r), g_dot = -mu * at.g2 / new_r;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double x = position[axis], v = velocity[axis];
    position[axis] += f * x + g * v;
    velocity[axis] += f_dot * x + g_dot * v;
  }
}

double time_to_come_within(double distance, const Vector3& position, const Vector3& velocity,
                           double mu) {
  const double r = std::sqrt(dot(position, position));
  if (r <= distance) return 0;
  const Vector3 spin = cross(position, velocity);
  const double beta = 2 * mu / r - dot(velocity, velocity), h2 = dot(spin, spin);
  const double mu_e = std::sqrt(std::max(0.0, mu * mu - h2 * beta)), q = h2 / (mu + mu_e);
  const bool is_leaving = dot(position, velocity) > 0;
  if (q >= distance || (is_leaving && beta <= 0)) return HUGE_VAL;

  // Counted from the pericentre, a distance is q + mu e G_2, and a time is q s + mu e G_3.
  const auto time_from_pericentre = [&](double at) {
    const double parabolic = std::sqrt(2 * (at - q) / mu_e);
    const double sine = parabolic * std::sqrt(std::abs(beta)) / 2;
    const double angle = beta > 0 ? std::asin(std::min(1.0, sine)) : std::asinh(sine);
    const double s = sine > 0 ? parabolic * angle / sine : parabolic;
    return q * s + mu_e * Stiefel(beta, s).g3;
  };
  const double now = time_from_pericentre(r);
  const double to_pericentre = is_leaving ? 2 * M_PI * mu / (beta * std::sqrt(beta)) - now : now;
  return std::max(0.0, to_pericentre - time_from_pericentre(distance));
}

OrbitTimescales timescales_of(const Vector3& position, const Vector3& velocity, double mu) {
  const double r = length(position), v2 = dot(velocity, velocity), eta = dot(position, velocity);
  const double beta = 2 * mu / r - v2, h2 = std::max(0.0, r * r * v2 - eta * eta);
  const double e = std::sqrt(std::max(0.0, 1 - (h2 / mu) * (beta / mu)));
  const double q = h2 / (mu * (1 + e));
  return {beta > 0 ? mu / (beta * std::sqrt(beta)) : r / std::sqrt(v2),
          q * std::sqrt(q / (mu * (1 + e)))};
}

}  // namespace galsim
