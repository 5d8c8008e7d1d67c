// Bodies that touch or come close: mergers, tracers that fall into a mass, and runs that stop.
#include <algorithm>

#include "events/ledger.h"
#include "forces/description.h"
#include "formats/contents.h"
#include "integrators/encounters/straight_contacts.h"
#include "integrators/table.h"
#include "interruption.h"
#include "runs/simulation_state.h"
#include "text/words.h"

namespace galsim {
namespace {

std::string label_of(std::int64_t id, const std::string& name) {
  return (name.empty() ? "" : name + " ") + "(id " + std::to_string(id) + ")";
}

// The body in `first` as it is now, and the one in `second` as the other.
EventRecord record_of(Domain& domain, const Contact& contact, const char* kind, double time) {
  const Particles& particles = domain.particles();
  const std::vector<std::string>* const names = names_among(particles.text);
  const auto id_of = [&](std::uint32_t i) {
    return particles.id.empty() ? i + 1 : particles.id[i];
  };
  const auto name_of = [&](std::uint32_t i) { return names != nullptr ? (*names)[i] : ""; };
  const std::uint32_t i = contact.first, j = contact.second;
  return {time - contact.time_since,
          kind,
          id_of(i),
          name_of(i),
          particles.mass[i],
          vector_at(particles.position, i),
          vector_at(particles.velocity, i),
          id_of(j),
          name_of(j)};
}

// The sticky merger of two spheres of one density.
void absorb(Particles& particles, std::size_t survivor, std::size_t other) {
  const double mass = particles.mass[survivor] + particles.mass[other];
  for (Axes* axes : {&particles.position, &particles.velocity}) {
    const Vector3 own = vector_at(*axes, survivor);
    set_vector(*axes, survivor,
               plus(own, particles.mass[other] / mass, difference(vector_at(*axes, other), own)));
  }
  particles.mass[survivor] = mass;
  if (particles.extra.count("radius") == 0) return;
  std::vector<double>& radius = particles.extra["radius"];
  radius[survivor] = std::cbrt(std::pow(radius[survivor], 3) + std::pow(radius[other], 3));
}

}  // namespace

// Bodies with sizes must not pass through each other unnoticed, so by default they stop the run.
bool Simulation::State::watch_sizes(const Particles& particles) {
  RunSettings& settings = status.settings;
  const double* const radii = radii_of(particles, ContactRule{/*has_sizes=*/true});
  const double* const end = radii != nullptr ? radii + particles.size() : radii;
  if (!domain.ranks().any(std::any_of(radii, end, [](double r) { return r != 0; }))) return false;
  const bool is_named =
      std::any_of(settings.events.begin(), settings.events.end(),
                  [](const auto& event) { return kind_in(event->description()) == "collisions"; });
  if (is_named && !contact_rule_of(settings.events).has_sizes) return false;
  if (!row_of(settings.integrator).has(IntegratorRow::finds_contacts) ||
      !domain.ranks().is_alone()) {
    throw Error(
        "the particles have radii, but block steps and runs on several ranks cannot see them "
        "touch; give --collisions stop, merge or ignore");
  }
  if (!std::all_of(radii, end, [](double r) { return r >= 0 && std::isfinite(r); }))
    throw Error("a radius must be 0 or more; if the column is no size, give --collisions ignore");
  require_radii_in_unit_of_length(file_contents);
  if (!is_named) settings.events.push_back(parse_event("collisions:stop"));
  return !is_named;
}

// The column may then be no size at all, and a run would remove every tracer within it.
void Simulation::State::refuse_overlaps() {
  const ContactRule sizes{/*has_sizes=*/true};
  ThreadPool pool(1);
  const Particles& particles = domain.particles();
  const auto [halt, fallen] = find_straight_contacts(pool, particles.position, particles, sizes);
  const std::optional<Contact> contact = fallen.empty() ? halt.contact : fallen[0].contact;
  if (!contact) return;
  const EventRecord pair = record_of(domain, *contact, "", status.time);
  throw Error("by their radii, bodies " + label_of(pair.id, pair.name) + " and " +
              label_of(pair.other_id.value_or(0), pair.other_name) +
              " overlap at the start; give --collisions merge or ignore");
}

void Simulation::State::act_on_contacts(std::vector<Contact> contacts) {
  const Particles& now = domain.particles();
  const ContactRule rule = contact_rule_of(status.settings.events);
  std::vector<Contact> fallen;
  std::optional<Contact> last;
  for (Contact& contact : contacts) {
    const auto weight = [&](std::uint32_t i) { return std::pair(std::abs(now.mass[i]), ~i); };
    if (weight(contact.first) > weight(contact.second)) std::swap(contact.first, contact.second);
    if (contact.kind == Contact::touch && now.mass[contact.first] == 0) {
      fallen.push_back(contact);
    } else {
      last = contact;
    }
  }

  if (!fallen.empty()) {
    const Rows rows = remove_fallen(std::move(fallen));
    if (!last || std::binary_search(rows.begin(), rows.end(), last->first)) return;
    for (std::uint32_t* row : {&last->first, &last->second}) *row -= place_in(rows, *row);
  }
  if (!last) return;
  if (last->kind != Contact::encounter && rule.merges) return merge(*last);
  if (last->kind == Contact::collapse)
    throw blame_pair(domain, last->first, last->second).error_at(status.time);
  const double r =
      distance(vector_at(now.position, last->first), vector_at(now.position, last->second));
  // A step that was taken again may end just short of the distance. The next one then gets there.
  if (last->kind == Contact::encounter && r > rule.encounter_distance) return;
  const bool is_touch = last->kind == Contact::touch;
  const EventRecord record =
      record_of(domain, *last, is_touch ? "collision" : "encounter", status.time);
  stop_at(record,
          "bodies " + label_of(*record.other_id, record.other_name) + " and " +
              label_of(record.id, record.name) +
              (is_touch ? " touch; a new run can go on from here with --collisions merge or ignore"
                        : " have come within " + rounded(rule.encounter_distance)));
}

Rows Simulation::State::remove_fallen(std::vector<Contact> fallen) {
  std::stable_sort(fallen.begin(), fallen.end(), [](const Contact& a, const Contact& b) {
    return std::abs(a.time_since) > std::abs(b.time_since);
  });
  Rows rows;
  std::vector<EventRecord> records;
  for (const Contact& contact : fallen) {
    if (std::count(rows.begin(), rows.end(), contact.first) > 0) continue;
    rows.push_back(contact.first);
    records.push_back(record_of(domain, contact, "infall", status.time));
  }
  std::sort(rows.begin(), rows.end());
  const bool is_first = std::none_of(events.begin(), events.end(), [](const EventRecord& event) {
    return event.kind == "infall";
  });
  if (is_first && !contact_rule_of(status.settings.events).merges) {
    const EventRecord& record = records[0];
    warnings.push_back("at time " + time_text(record.time) + " the tracer " +
                       label_of(record.id, record.name) + " fell into " +
                       label_of(*record.other_id, record.other_name) +
                       "; it is removed, as any others will be, and the events list them");
  }
  remove(rows, "infall");
  std::move(records.begin(), records.end(),
            events.end() - static_cast<std::ptrdiff_t>(rows.size()));
  return rows;
}

// The ledger takes the pair's energy and gives back the merged body's, so it keeps the heat.
void Simulation::State::merge(const Contact& contact) {
  const Uninterrupted whole;
  prepare_change();
  const std::uint32_t other = contact.first, survivor = contact.second;
  const Totals old_share = share_of_other_forces(domain);
  Totals taken =
      share_of(domain, {std::min(other, survivor), std::max(other, survivor)}, gravity()).totals;
  events.push_back(record_of(domain, contact, "merge", status.time));
  absorb(domain.particles(), survivor, other);
  domain.remove({other});
  start_solver();
  taken.add(share_of(domain, {survivor - (other < survivor ? 1 : 0)}, gravity()).totals, -1);
  if (status.start_totals) status.ledger.add(taken);
  finish_change(old_share);
}

// A run that goes on from a collision stops at it again, which is no new event.
void Simulation::State::stop_at(const EventRecord& record, const std::string& what) {
  const bool is_known = !events.empty() && events.back().time == record.time &&
                        events.back().kind == record.kind && events.back().id == record.id;
  if (!is_known) events.push_back(record);
  throw StoppedByEvent("at time " + time_text(record.time) + " " + what, record);
}

void Simulation::State::stop_at_rows(const Rows& indices, const std::string& kind) {
  for (EventRecord& record : share_of(domain, indices, gravity()).records) {
    record.kind = kind;
    const auto is_same = [&](const EventRecord& old) {
      return old.kind == kind && old.id == record.id;
    };
    if (std::none_of(events.begin(), events.end(), is_same))
      stop_at(record, "the body " + label_of(record.id, record.name) + " escapes");
  }
}

// Point masses have collided if their free-fall time is near the rounding of the time itself.
bool Simulation::State::resolves_underflow(const UnderflowCause& cause) {
  if (!cause.pair || !domain.ranks().is_alone() || !stepper->is_synchronised()) return false;
  const double elapsed = std::max(std::abs(status.time), std::abs(status.settings.start_time));
  if (!(cause.free_fall_time <= 1e-12 * elapsed)) return false;
  const auto [i, j] = *cause.pair;
  const std::vector<double>& mass = domain.particles().mass;
  if (mass[i] != 0 && mass[j] != 0 && !contact_rule_of(status.settings.events).merges) return false;
  act_on_contacts({{i, j, Contact::touch}});
  return true;
}

}  // namespace galsim
