#include "runs/checkpoint_file.h"

#include <algorithm>
#include <numeric>

#include "domain/shared_output.h"
#include "formats/binary.h"
#include "formats/snapshots/checksum.h"
#include "formats/snapshots/gadget.h"
#include "formats/snapshots/hdf5_table.h"
#include "runs/run_log.h"
#include "text/words.h"

namespace galsim {
namespace {

const std::string events_table = std::string(run_group) + "/Events";
// A file sorts the particles by type. If the run does not, this column keeps their rows in it.
constexpr const char* rows_column = "row_in_run";

}  // namespace

std::string free_state_prefix(const Contents& contents) {
  std::vector<std::string> names = contents.extra_columns;
  for (const auto& column : contents.text_columns) names.push_back(column.first);
  std::string prefix = usual_state_prefix;
  const auto has_prefix = [&](const std::string& name) { return starts_with(name, prefix); };
  while (std::any_of(names.begin(), names.end(), has_prefix)) prefix += "state_";
  return prefix;
}

StateColumns take_state_columns(const std::string& prefix, Particles& particles) {
  StateColumns columns;
  for (auto next = particles.extra.begin(); next != particles.extra.end();) {
    const auto column = next++;
    if (!starts_with(column->first, prefix)) continue;
    columns[column->first.substr(prefix.size())] = std::move(column->second);
    particles.extra.erase(column);
  }
  return columns;
}

Contents without_state_columns(const std::string& prefix, Contents contents) {
  std::vector<std::string>& names = contents.extra_columns;
  const auto is_state = [&](const std::string& name) { return starts_with(name, prefix); };
  names.erase(std::remove_if(names.begin(), names.end(), is_state), names.end());
  return contents;
}

void write_checkpoint_file(Domain& domain, const Checkpoint& checkpoint, Contents contents,
                           StateColumns&& columns, const std::vector<EventRecord>& events) {
  const auto add_run = [&](hdf5::Writer& file) {
    file.add_group(run_group, attributes_of(checkpoint));
    std::vector<std::string> rows;
    rows.reserve(events.size());
    for (const EventRecord& event : events)
      rows.push_back(text_of(event, contents.has_unsigned_ids));
    if (!rows.empty()) file.add_texts(events_table, rows.data(), rows.size());
    file.end_with_checksum();
  };
  const std::string& prefix = checkpoint.state_prefix;
  if (!is_in_type_order(domain.particles())) {
    std::vector<double>& rows = columns[rows_column];
    rows.resize(domain.count());
    std::iota(rows.begin(), rows.end(), 0.0);
  }
  for (auto& [name, values] : columns) {
    contents.extra_columns.push_back(prefix + name);
    domain.particles().extra[prefix + name] = std::move(values);
  }
  try {
    write_hdf5(domain, checkpoint.path, contents, /*durably=*/true, add_run);
  } catch (...) {
    take_state_columns(prefix, domain.particles());
    throw;
  }
  take_state_columns(prefix, domain.particles());
}

void restore_order_of_rows(Domain& domain, const Checkpoint& checkpoint) {
  const auto rows = domain.particles().extra.extract(checkpoint.state_prefix + rows_column);
  if (!rows) return;
  if (!domain.ranks().is_alone()) {
    throw Error("the run in '" + checkpoint.path +
                "' does not have its particles in the order of their types, so it resumes on one "
                "rank only; gal run can start a new run from that file on several");
  }
  sort_by(rows.mapped(), domain.particles());
}

void verify_checkpoint(const std::string& path) {
  if (hdf5::verify_checksum(path)) return;
  try {
    const hdf5::Reader file(path);
    require_no_checksum_due(file);
    if (file.has(run_group)) file.attributes(run_group);
  } catch (const Error& error) {
    if (!is_plain_file(path) || !is_hdf5(InputFile(path)) || contains(error.what(), "damaged"))
      throw;
    throw Error("the checkpoint is damaged: " + std::string(error.what()));
  }
}

Checkpoint read_checkpoint(const std::string& path) {
  verify_checkpoint(path);
  return read_verified_checkpoint(path);
}

Checkpoint read_verified_checkpoint(const std::string& path) {
  const hdf5::Reader file(path);
  if (!file.has(run_group)) throw Error("'" + path + "' is not a checkpoint: it holds no run");
  const Attributes attributes = file.attributes(run_group);
  Checkpoint checkpoint;
  try {
    checkpoint = checkpoint_from(attributes, path);
  } catch (const Error& error) {
    file.fail(error.what());
  }
  const std::optional<Physics> physics = open_with_state(path)->contents().physics;
  if (!physics) file.fail("the physics is missing");
  checkpoint.settings.solver.physics = *physics;
  return checkpoint;
}

std::vector<EventRecord> read_stored_events(const std::string& path) {
  const hdf5::Reader file(path);
  std::vector<EventRecord> events;
  if (!file.has(events_table)) return events;
  for (const std::string& row : hdf5::Table(file, events_table).read_texts()) {
    const std::optional<EventRecord> event = parse_event_row(row);
    if (!event) file.fail("the list of events is damaged");
    events.push_back(*event);
  }
  return events;
}

}  // namespace galsim
