#include "integrators/cluster/contact_watch.h"

#include <tuple>

#include "orbits/kepler.h"

namespace galsim::cluster {

// Stars meet a little inside their distance, by more than the rounding of their positions. Those
// that begin within the distance of an encounter have none.
ContactWatch::Limit ContactWatch::limit_of(const Ball& a, const Ball& b) const {
  const Vector3 here = vector_at(*positions_, a.row);
  const bool may_enter = encounter_distance_ > a.radius + b.radius &&
                         distance(here, vector_at(*positions_, b.row)) > encounter_distance_;
  const double limit = may_enter ? encounter_distance_ : a.radius + b.radius;
  return {std::max(limit / 2, limit * (1 - 1e-7) - 10 * rounding_at(here)),
          may_enter ? Contact::encounter : Contact::touch};
}

void ContactWatch::look(const Ball& a, const Ball& b, Phase separation, double gm, double dt,
                        Window window) {
  const auto [limit, kind] = limit_of(a, b);
  if (limit == 0) return;
  if (dt < 0) separation.v = scaled(-1, separation.v);
  const double share = time_to_come_within(limit, separation.x, separation.v, gm) / std::abs(dt);
  if (share <= 1) keep({window.part(share, 0).start, Contact{a.row, b.row, kind}});
}

void ContactWatch::look_back(const Ball& a, const Ball& b, const Phase& separation, double dt) {
  const auto [limit, kind] = limit_of(a, b);
  const double r = distance(separation.x, {});
  if (r >= limit) return;
  const double since = (limit - r) * r / std::abs(dot(separation.x, separation.v) * dt);
  keep({std::max(0.5, 1 - since), Contact{a.row, b.row, kind}});
}

// Rows settle a tie, so that any order of the threads gives the same.
void ContactWatch::keep(const FirstContact& other) {
  if (!other.contact) return;
  const auto key = [](double fraction, const Contact& pair) {
    return std::tuple(fraction, pair.first, pair.second);
  };
  if (!first_.contact ||
      key(other.fraction, *other.contact) < key(first_.fraction, *first_.contact))
    first_ = other;
}

}  // namespace galsim::cluster
