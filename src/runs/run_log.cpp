#include "runs/run_log.h"

#include <charconv>
#include <cmath>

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

}  // namespace

std::string text_of(LogRow row) {
  double energy = row.totals.energy();
  std::string text = std::to_string(row.step);
  for (const double* cell : cells_of(row, energy)) text.append(",").append(exact_text(*cell));
  return text;
}

std::optional<LogRow> parse_log_row(std::string_view text) {
  LogRow row;
  double energy = 0;
  if (!parse_whole(take_until(text, ','), row.step)) return std::nullopt;
  for (double* cell : cells_of(row, energy)) *cell = take_real(text);
  return row;
}

std::string text_of(const EventRecord& event, bool has_unsigned_ids) {
  std::string text = exact_text(event.time) + "," + event.kind + ",";
  text += has_unsigned_ids ? std::to_string(static_cast<std::uint64_t>(event.id))
                           : std::to_string(event.id);
  text += ",\"";
  for (const char c : printable(event.name)) text.append(c == '"' ? 2 : 1, c);
  text += "\"," + exact_text(event.mass);
  for (const auto& vector : {event.position, event.velocity}) {
    for (const double value : vector) text.append(",").append(exact_text(value));
  }
  return text;
}

std::optional<EventRecord> parse_event_row(std::string_view text) {
  EventRecord event{take_real(text), std::string(take_until(text, ',')), 0, "", 0};
  const std::string_view id = take_until(text, ',');
  if (std::uint64_t large = 0; parse_whole(id, large)) {
    event.id = static_cast<std::int64_t>(large);
  } else if (!parse_whole(id, event.id)) {
    return std::nullopt;
  }
  const std::size_t end = text.rfind('"');
  if (end == text.npos) return std::nullopt;
  for (std::size_t at = 1; at < end; at += text[at] == '"' ? 2U : 1U) event.name += text[at];
  text.remove_prefix(std::min(end + 2, text.size()));
  event.mass = take_real(text);
  for (auto* vector : {&event.position, &event.velocity}) {
    for (double& value : *vector) value = take_real(text);
  }
  return event;
}

}  // namespace galsim
