// What a snapshot says about its run, in GADGET's words, whatever its format.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "particle_files.h"

namespace galsim {

// Some reals, some whole numbers, or else a text.
struct HeaderValue {
  HeaderValue() = default;
  HeaderValue(std::vector<double> values) : reals(std::move(values)) {}
  HeaderValue(std::vector<std::int64_t> values) : wholes(std::move(values)) {}
  HeaderValue(std::string value) : text(std::move(value)) {}

  std::vector<double> reals;
  std::vector<std::int64_t> wholes;
  std::string text;
};
using HeaderGroup = std::map<std::string, HeaderValue>;

// None if it is absent. Text counts if it spells a number, as SWIFT's parameters do.
std::vector<double> numbers_in(const HeaderGroup& group, const std::string& name);

// A physical value is the stored one times these powers of the scale factor and of Hubble's h.
struct Scaling {
  bool operator==(const Scaling& other) const { return a == other.a && h == other.h; }

  double a = 0, h = 0;
};
// Of positions, masses and velocities.
constexpr std::array<Scaling, 3> gadgets_scalings{{{1, -1}, {0, -1}, {0.5, 0}}};

struct SnapshotHeader {
  struct Found {
    double value;
    std::string group;
  };

  std::vector<double> numbers(const std::string& group, const std::string& name) const;
  // The first finite number under any of the names, in the Header or else in any other group.
  std::optional<Found> find(std::initializer_list<std::string> names) const;
  double number(std::initializer_list<std::string> names, double otherwise = 0) const;
  std::string text(const std::string& group, const std::string& name) const;
  bool has(const std::string& group, const std::string& name) const;
  void set(const std::string& name, double value) { groups["Header"][name] = std::vector{value}; }

  double scale_factor() const;
  // Whether its units hold the scale factor, or a Hubble's h other than 1.
  bool has_scaled_units() const;

  std::map<std::string, HeaderGroup> groups;  // by their paths in an HDF5 file
  std::string parameter_file;                 // if the group Parameters was read from one
  // The attributes of the datasets of positions, masses and velocities; and what follows from them.
  std::array<HeaderGroup, 3> of_datasets;
  std::array<Scaling, 3> scalings{};
  bool is_cosmological = false, is_periodic = false;
  bool is_of_gadgets_family = false;  // and not of tipsy's, or our own HDF5
  std::size_t type_count = 0;         // that the code was built for; 0 if unknown
};

// Decides whether the run is cosmological or periodic, and what scalings its values have.
void find_cosmology(SnapshotHeader& header, double time);
// Whether some switch says if the box is periodic. Many codes write a BoxSize either way.
bool states_periodicity(const SnapshotHeader& header);
// Gives the Header the cosmology under GADGET-2's names, and takes out what describes the file
// and not the run.
void make_standard(SnapshotHeader& header);

// The lines `name value` or `name = value` of a parameter file. None if it cannot be read.
HeaderGroup read_parameters(const std::string& path);

}  // namespace galsim
