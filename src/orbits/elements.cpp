// From the elements of one orbit to a position and velocity, and back. The formulae are those of
// Murray and Dermott, Solar System Dynamics (1999), chapter 2.
#include "elements.h"

#include <algorithm>
#include <cmath>

#include "data/vector3.h"
#include "galsim_error.h"
#include "text/words.h"

namespace galsim {
namespace {

constexpr double half_turn = 3.14159265358979323846, whole_turn = 2 * half_turn;

// An angle that is 0 but for rounding must not come out as 2 pi.
double within_one_turn(double angle) {
  const double rest = std::remainder(angle, whole_turn);
  return rest > 0 ? rest : rest > -1e-13 ? 0 : rest + whole_turn;
}

// A hyperbola has the formulae of an ellipse, with sinh and cosh in place of sin and cos.
struct ConicFunctions {
  double sine(double x) const { return is_bound ? std::sin(x) : std::sinh(x); }
  double cosine(double x) const { return is_bound ? std::cos(x) : std::cosh(x); }

  // |x - sine(x)| with the sign of x. For small x the difference would cancel, so it is a series.
  double beyond_linear(double x) const {
    if (std::abs(x) > 1) return is_bound ? x - std::sin(x) : std::sinh(x) - x;
    const double square = is_bound ? -x * x : x * x;
    double sum = 1;
    for (int n = 19; n > 3; n -= 2) sum = 1 + sum * square / (n * (n - 1));
    return sum * x * x * x / 6;
  }

  // Kepler's equation, in a form that keeps its digits as `gap`, which is |1 - e|, goes to 0.
  double mean_anomaly(double E, double e, double gap) const {
    return gap * E + e * beyond_linear(E);
  }

  // The equation is convex, so Newton's method falls steadily to the root from any upper bound.
  double eccentric_anomaly(double M, double e) const {
    if (is_bound) M = std::remainder(M, whole_turn);
    const double wanted = std::abs(M), gap = std::abs(1 - e);
    double E = is_bound ? std::min({half_turn, wanted + e, wanted / gap, std::cbrt(12 * wanted)})
                        : std::min(std::asinh(wanted / gap), std::cbrt(6 * wanted));
    for (;;) {
      const double half = sine(E / 2);
      const double next = E - (mean_anomaly(E, e, gap) - wanted) / (gap + 2 * e * half * half);
      if (!(next < E)) return std::copysign(E, M);
      E = next;
    }
  }

  bool is_bound;
};

// With the pericentre on the x axis.
RelativeState state_in_plane(const Elements& elements, double mu) {
  const double e = elements.e, q = elements.q.value_or(elements.a * (1 - e)), p = q * (1 + e);
  if (elements.f) {
    const double cosine = std::cos(*elements.f), sine = std::sin(*elements.f);
    const double r = p / (1 + e * cosine), speed = std::sqrt(mu / p);
    return {{r * cosine, r * sine, 0}, {-speed * sine, speed * (e + cosine), 0}};
  }
  const ConicFunctions conic{e < 1};
  const double a = q / std::abs(1 - e), E = conic.eccentric_anomaly(elements.M, e);
  const double half = conic.sine(E / 2), fall = 2 * a * half * half, r = q + e * fall;
  return {{q - fall, std::sqrt(a * p) * conic.sine(E), 0},
          {-std::sqrt(mu * a) * conic.sine(E) / r, std::sqrt(mu * p) * conic.cosine(E) / r, 0}};
}

void turn_about(std::size_t axis, double angle, RelativeState& state) {
  const std::size_t i = (axis + 1) % 3, j = (axis + 2) % 3;
  const double cosine = std::cos(angle), sine = std::sin(angle);
  for (Vector3* vector : {&state.position, &state.velocity}) {
    const Vector3 old = *vector;
    (*vector)[i] = cosine * old[i] - sine * old[j];
    (*vector)[j] = sine * old[i] + cosine * old[j];
  }
}

void require_attraction(double mu) {
  if (mu > 0 && std::isfinite(mu)) return;
  throw Error("an orbit needs G times the mass of the body and its primary to be above 0, not " +
              rounded(mu));
}

// A body that moves straight towards its primary has no plane, so it gets the least inclined one.
Vector3 pole_of(const Vector3& position, const Vector3& angular_momentum) {
  Vector3 pole = angular_momentum;
  if (length(pole) == 0) pole = cross(position, {-position[1], position[0], 0});
  const double size = length(pole);
  return size > 0 ? Vector3{pole[0] / size, pole[1] / size, pole[2] / size} : Vector3{0, -1, 0};
}

}  // namespace

void require_valid(const Elements& elements) {
  const auto& [a, e, inc, Omega, omega, M, q, f] = elements;
  for (const double value : {q.value_or(a), e, inc, Omega, omega, f.value_or(M)}) {
    if (!std::isfinite(value)) throw Error("the elements must be finite, not " + rounded(value));
  }
  if (e < 0) throw Error("e must be 0 or more, not " + rounded(e));
  if (e == 1 && !(q && f)) {
    throw Error("e = 1 is a parabola, which needs q in place of a, and f in place of M");
  }
  if (q && *q <= 0) throw Error("q must be above 0, not " + rounded(*q));
  if (!q && !(e < 1 ? a > 0 : a < 0)) {
    throw Error("a is " + rounded(a) + ", but e = " + rounded(e) + " is " +
                (e < 1 ? "an ellipse, whose a is positive" : "a hyperbola, whose a is negative"));
  }
  if (f && 1 + e * std::cos(*f) <= 0) {
    throw Error("f lies beyond the asymptotes of an orbit with e = " + rounded(e));
  }
}

RelativeState state_of(const Elements& elements, double mu) {
  require_valid(elements);
  require_attraction(mu);
  RelativeState state = state_in_plane(elements, mu);
  turn_about(2, elements.omega, state);
  turn_about(0, elements.inc, state);
  turn_about(2, elements.Omega, state);
  if (!std::isfinite(length(state.position) + length(state.velocity))) {
    throw Error("the elements give a position or a velocity that is out of range");
  }
  return state;
}

OsculatingOrbit orbit_of(const RelativeState& state, double mu) {
  // Below this, an eccentricity or an inclination is only rounding, and so is its direction.
  constexpr double rounding = 1e-14;
  require_attraction(mu);
  const auto& [position, velocity] = state;
  const double r = length(position), r_dot_v = dot(position, velocity);
  if (r == 0) throw Error("a body at the very place of its primary has no orbit");
  const Vector3 angular_momentum = cross(position, velocity);
  const Vector3 pole = pole_of(position, angular_momentum);

  OsculatingOrbit orbit;
  const double tilt = std::hypot(pole[0], pole[1]);
  orbit.inc = std::atan2(tilt, pole[2]);
  const Vector3 node =
      tilt > rounding ? Vector3{-pole[1] / tilt, pole[0] / tilt, 0} : Vector3{1, 0, 0};
  orbit.Omega = within_one_turn(std::atan2(node[1], node[0]));
  const double from_node = std::atan2(dot(position, cross(pole, node)), dot(position, node));

  const double h = length(angular_momentum), p = h / mu * h;
  const double e_cos_f = p / r - 1, e_sin_f = h / mu * r_dot_v / r;
  const double e = orbit.e = std::hypot(e_cos_f, e_sin_f);
  const double f = e > rounding ? std::atan2(e_sin_f, e_cos_f) : from_node;
  orbit.omega = within_one_turn(from_node - f);
  orbit.pericentre = p / (1 + e);

  const double inverse_a = 2 / r - dot(velocity, velocity) / mu;
  if (!std::isfinite(inverse_a + e)) throw Error("the orbit's elements are out of range");
  orbit.a = inverse_a != 0 ? 1 / inverse_a : HUGE_VAL;
  const ConicFunctions conic{inverse_a > 0};
  const double e_sin_E = r_dot_v * std::sqrt(std::abs(inverse_a) / mu);
  // Near a circle, E must follow from f, so that the errors of omega and M cancel in their sum.
  const double E = !conic.is_bound ? std::asinh(e_sin_E / e)
                   : e < 0.5       ? std::atan2(std::sqrt(1 - e * e) * std::sin(f), e + std::cos(f))
                                   : std::atan2(e_sin_E, 1 - r * inverse_a);
  const double M = conic.mean_anomaly(E, e, orbit.pericentre * std::abs(inverse_a));
  orbit.M = conic.is_bound ? within_one_turn(M) : M;
  orbit.f = conic.is_bound ? within_one_turn(f) : f;
  orbit.apocentre = conic.is_bound ? orbit.a * (1 + e) : HUGE_VAL;
  orbit.period = conic.is_bound ? whole_turn * orbit.a * std::sqrt(orbit.a / mu) : HUGE_VAL;
  return orbit;
}

double semi_major_axis_for(double period, double mu) {
  if (!(period > 0)) throw Error("a period must be above 0, not " + rounded(period));
  require_attraction(mu);
  return std::cbrt(mu * (period / whole_turn) * (period / whole_turn));
}

}  // namespace galsim
