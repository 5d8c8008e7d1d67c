#include "snapshot_header.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "formats/binary.h"
#include "formats/text.h"
#include "text/words.h"

namespace galsim {
namespace {

// Without a flag that says so, it shows in the redshift, or in a scale factor of 1 in a universe.
bool looks_cosmological(const SnapshotHeader& header, double time) {
  if (header.number({"Redshift"}) > 1e-6) return true;
  const bool has_matter = header.number({"Omega0", "Omega_Matter", "Omega_m"}) > 0;
  const bool has_room = header.number({"BoxSize"}) > 0 ||
                        header.number({"OmegaLambda", "Omega_Lambda", "Omega_lambda"}) > 0;
  return has_matter && has_room && std::abs(header.number({"ExpansionFactor"}, time) - 1) < 1e-3;
}

bool looks_periodic(const SnapshotHeader& header) {
  if (const auto flag = header.find({"PeriodicBoundariesOn", "InitialConditions:periodic"})) {
    if (flag->value == 0) return false;
  } else if (header.find({"SofteningComovingClass0"}) && !header.has("Config", "PERIODIC")) {
    return false;  // GADGET-4
  }
  return header.number({"BoxSize"}) > 0 && !header.has("Config", "GRAVITY_NOT_PERIODIC");
}

double exponent(const HeaderGroup& dataset, std::initializer_list<const char*> names,
                double otherwise) {
  for (const char* name : names) {
    const std::vector<double> values = numbers_in(dataset, name);
    if (!values.empty() && std::abs(values[0]) <= 3) return values[0];
  }
  return otherwise;
}

}  // namespace

std::vector<double> numbers_in(const HeaderGroup& group, const std::string& name) {
  const auto found = group.find(name);
  if (found == group.end()) return {};
  const auto& [reals, wholes, text] = found->second;
  if (!reals.empty()) return reals;
  if (!wholes.empty()) return {wholes.begin(), wholes.end()};
  const std::optional<double> spelt = to_real(trimmed(text));
  return spelt ? std::vector{*spelt} : std::vector<double>{};
}

std::vector<double> SnapshotHeader::numbers(const std::string& group,
                                            const std::string& name) const {
  return groups.count(group) > 0 ? numbers_in(groups.at(group), name) : std::vector<double>{};
}

std::optional<SnapshotHeader::Found> SnapshotHeader::find(
    std::initializer_list<std::string> names) const {
  for (const bool in_header : {true, false}) {
    for (const auto& [path, group] : groups) {
      if ((path == "Header") != in_header) continue;
      for (const std::string& name : names) {
        const std::vector<double> values = numbers_in(group, name);
        if (values.empty() || !std::isfinite(values[0])) continue;
        if (path == "Parameters" && !parameter_file.empty()) {
          return Found{values[0], "'" + printable(parameter_file) + "'"};
        }
        return Found{values[0], "its " + printable(path)};
      }
    }
  }
  return std::nullopt;
}

double SnapshotHeader::number(std::initializer_list<std::string> names, double otherwise) const {
  const std::optional<Found> found = find(names);
  return found ? found->value : otherwise;
}

bool SnapshotHeader::has(const std::string& group, const std::string& name) const {
  return groups.count(group) > 0 && groups.at(group).count(name) > 0;
}

std::string SnapshotHeader::text(const std::string& group, const std::string& name) const {
  return has(group, name) ? groups.at(group).at(name).text : "";
}

double SnapshotHeader::scale_factor() const {
  const double redshift = number({"Redshift"});
  return is_cosmological && redshift > -1 ? 1 / (1 + redshift) : 1;
}

bool SnapshotHeader::has_scaled_units() const {
  const double h = number({"HubbleParam"}, 1);
  return is_cosmological || (h != 0 && h != 1 && scalings[0].h != 0);
}

void find_cosmology(SnapshotHeader& header, double time) {
  const auto flag = header.find({"ComovingIntegrationOn", "Cosmological run"});
  header.is_cosmological = flag ? flag->value != 0 : looks_cosmological(header, time);
  header.is_periodic = looks_periodic(header);
  const double scale = header.number({"ExpansionFactor", "Scale-factor"}, time);
  if (header.is_cosmological && !header.find({"Redshift"}) && scale > 0) {
    header.set("Redshift", 1 / scale - 1);
  }
  const bool is_swift = header.text("Header", "Code") == "SWIFT";
  constexpr std::array<Scaling, 3> swifts{{{1, 0}, {}, {}}};
  for (std::size_t k = 0; k < 3; ++k) {
    Scaling usual = is_swift ? swifts[k] : gadgets_scalings[k];
    if (header.find({"UnitLength_In_CGS"})) usual.h = 0;  // GIZMO has divided its units by h
    const HeaderGroup& dataset = header.of_datasets[k];
    header.scalings[k] = {
        exponent(dataset, {"a_scaling", "aexp-scale-exponent", "a-scale exponent"}, usual.a),
        exponent(dataset, {"h_scaling", "h-scale-exponent", "h-scale exponent"}, usual.h)};
  }
}

bool states_periodicity(const SnapshotHeader& header) {
  return header.find({"PeriodicBoundariesOn", "InitialConditions:periodic"}) ||
         header.groups.count("Config") > 0;
}

void make_standard(SnapshotHeader& header) {
  if (header.type_count == 0) {
    const auto in_file = static_cast<double>(header.numbers("Header", "NumPart_ThisFile").size());
    header.type_count =
        static_cast<std::size_t>(std::clamp(header.number({"NTYPES"}, in_file), 0.0, 256.0));
  }
  header.set("Redshift", header.number({"Redshift"}));
  const std::vector<double> sides = header.numbers("Header", "BoxSize");
  if (std::adjacent_find(sides.begin(), sides.end(), std::not_equal_to<>()) == sides.end()) {
    header.set("BoxSize", header.number({"BoxSize"}));
  }
  header.set("HubbleParam", header.number({"HubbleParam", "h"}, 1));
  // SWIFT states a universe even for a run without one.
  const auto omega = [&](const char* name, std::initializer_list<std::string> others) {
    header.set(name, header.number({name}, header.is_cosmological ? header.number(others) : 0));
  };
  omega("Omega0", {"Omega_Matter", "Omega_m"});
  omega("OmegaLambda", {"Omega_Lambda", "Omega_lambda"});
  for (auto& [path, group] : header.groups) {
    // Readers choose their dialect by the last three.
    for (const char* name :
         {"NumPart_ThisFile", "NumPart_This", "NumPart_Total", "NumPart_Total_HighWord",
          "TotalNumberOfParticles", "MassTable", "NumFilesPerSnapshot", "ThisFile", "Virtual",
          "Flag_DoublePrecision", "Time", "Code", "GIZMO_version", "PKDGRAV version"}) {
      group.erase(name);
    }
  }
  // With the first, yt takes a file for one of OWLS, and with the second, pynbody for SWIFT's.
  header.groups.erase("Constants");
  header.groups.erase("Policy");
}

HeaderGroup read_parameters(const std::string& path) try {
  constexpr std::uint64_t largest = 1 << 20;
  if (!is_plain_file(path) || InputFile(path).size() > largest) return {};
  HeaderGroup parameters;
  TextReader text(path);
  for (std::string_view line; !(line = text.line()).empty();) {
    line = trimmed(line.substr(0, line.find_first_of("#%")));
    const std::string_view name = line.substr(0, line.find_first_of(" \t="));
    std::string_view value = trimmed(line.substr(name.size()));
    if (starts_with(value, "=")) value = trimmed(value.substr(1));
    if (value.size() > 1 && contains("\"'", value.substr(0, 1)) && value.back() == value[0]) {
      value = value.substr(1, value.size() - 2);
    }
    if (name.empty() || !is_letter(name[0]) || value.empty() || line.size() > 1000) continue;
    const std::optional<double> number = to_real(value);
    parameters[printable(name)] = number ? HeaderValue(std::vector{*number}) : printable(value);
  }
  return parameters;
} catch (const Error&) {
  return {};
}

}  // namespace galsim
