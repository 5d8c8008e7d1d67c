// The rows of a run's two tables: the log of its totals, and the list of its events.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "events.h"
#include "parallel/thread_pool.h"
#include "particles.h"
#include "totals.h"

namespace galsim {

constexpr std::string_view log_header =
    "step,time,kinetic,potential,energy,px,py,pz,lx,ly,lz,"
    "energy_drift,momentum_drift,angular_momentum_drift\n";
// The log of a star cluster has two more columns.
constexpr std::string_view cluster_log_header =
    "step,time,kinetic,potential,energy,px,py,pz,lx,ly,lz,"
    "energy_drift,momentum_drift,angular_momentum_drift,core_radius,binaries\n";
constexpr std::string_view events_header =
    "time,event,id,name,mass,x,y,z,vx,vy,vz,other_id,other_name\n";

struct LogRow {
  std::uint64_t step = 0;
  double time = 0;
  Totals totals;
  Drift drift;
};

// The texts have no line ends. Parsing gives nothing if the text is no such row.
std::string text_of(LogRow row);
// What follows that text in a star cluster's log, from the first comma on. Parsing passes over it.
std::string cluster_cells(ThreadPool& pool, const Particles& particles, double G);
constexpr std::string_view empty_cluster_cells = ",,";
std::optional<LogRow> parse_log_row(std::string_view text);
std::string text_of(const EventRecord& event, bool has_unsigned_ids);
std::optional<EventRecord> parse_event_row(std::string_view text);

}  // namespace galsim
