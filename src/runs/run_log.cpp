#include "runs/run_log.h"

#include <charconv>
#include <cmath>

#include "analysis/binary_census.h"
#include "analysis/core.h"
#include "formats/text.h"
#include "text/exact_text.h"
#include "text/words.h"

namespace galsim {
namespace {

// The columns after the step.
std::array<double*, 13> cells_of(LogRow& row, double& energy) {
  auto& [px, py, pz] = row.totals.momentum;
  auto& [lx, ly, lz] = row.totals.angular_momentum;
  return {&row.time,
          &row.totals.kinetic,
          &row.totals.potential,
          &energy,
          &px,
          &py,
          &pz,
          &lx,
          &ly,
          &lz,
          &row.drift.energy,
          &row.drift.momentum,
          &row.drift.angular_momentum};
}

double take_real(std::string_view& text) { return to_real(take_until(text, ',')).value_or(NAN); }

template <class Whole>
bool parse_whole(std::string_view text, Whole& value) {
  return std::from_chars(text.data(), text.data() + text.size(), value).ec == std::errc{};
}

std::string id_text(std::int64_t id, bool is_unsigned) {
  return is_unsigned ? std::to_string(static_cast<std::uint64_t>(id)) : std::to_string(id);
}

std::optional<std::int64_t> take_id(std::string_view& text) {
  const std::string_view cell = take_until(text, ',');
  if (std::uint64_t large = 0; parse_whole(cell, large)) return static_cast<std::int64_t>(large);
  if (std::int64_t id = 0; parse_whole(cell, id)) return id;
  return std::nullopt;
}

std::string name_text(const std::string& name) {
  std::string text = "\"";
  for (const char c : printable(name)) text.append(c == '"' ? 2 : 1, c);
  return text + "\"";
}

std::optional<std::string> take_name(std::string_view& text) {
  std::string name;
  for (std::size_t at = 1; at < text.size(); name += text[at++]) {
    if (text[at] != '"' || (++at < text.size() && text[at] == '"')) continue;
    text.remove_prefix(std::min(at + 1, text.size()));
    return name;
  }
  return std::nullopt;
}

}  // namespace

std::string text_of(LogRow row) {
  double energy = row.totals.energy();
  std::string text = std::to_string(row.step);
  for (const double* cell : cells_of(row, energy)) text.append(",").append(exact_text(*cell));
  return text;
}

std::string cluster_cells(ThreadPool& pool, const Particles& particles, double G) {
  if (!(G > 0)) return std::string(empty_cluster_cells);
  const BinaryCensus census = take_binary_census(pool, particles, G);
  const std::optional<Core> core = core_of(pool, census.centres);
  return "," + (core ? exact_text(core->radius) : "") + "," +
         std::to_string(count_hard(census.binaries));
}

std::optional<LogRow> parse_log_row(std::string_view text) {
  LogRow row;
  double energy = 0;
  if (!parse_whole(take_until(text, ','), row.step)) return std::nullopt;
  for (double* cell : cells_of(row, energy)) *cell = take_real(text);
  return row;
}

std::string text_of(const EventRecord& event, bool has_unsigned_ids) {
  std::string text = exact_text(event.time) + "," + event.kind + "," +
                     id_text(event.id, has_unsigned_ids) + "," + name_text(event.name) + "," +
                     exact_text(event.mass);
  for (const auto& vector : {event.position, event.velocity}) {
    for (const double value : vector) text.append(",").append(exact_text(value));
  }
  return text + "," + (event.other_id ? id_text(*event.other_id, has_unsigned_ids) : "") + "," +
         name_text(event.other_name);
}

std::optional<EventRecord> parse_event_row(std::string_view text) {
  const double time = take_real(text);
  const std::string kind(take_until(text, ','));
  const std::optional<std::int64_t> id = take_id(text);
  const std::optional<std::string> name = take_name(text);
  if (!id || !name) return std::nullopt;
  EventRecord event{time, kind, *id, *name, take_real(text)};
  for (auto* vector : {&event.position, &event.velocity}) {
    for (double& value : *vector) value = take_real(text);
  }
  event.other_id = take_id(text);
  event.other_name = take_name(text).value_or("");
  return event;
}

}  // namespace galsim
