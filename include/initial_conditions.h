// Putting systems together, and writing them so that they run as they were meant to.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "particle_files.h"

namespace galsim {

// Particles with their physics, units and time.
struct InitialConditions {
  Particles particles;
  Contents contents;
};

// The first's particles, and then the second's, where they are. The result has the first's time and
// units, to which the second is converted. Throws an Error if their units, G or laws cannot be
// reconciled. Every particle keeps its type and its softening.
//
// If either has ids, the result has unique ones. The first's stay as they are. So do the second's
// unless one of them is taken; then they are all shifted to follow the first's greatest.
InitialConditions concatenate(InitialConditions first, InitialConditions second);

// How two systems meet. Angles are in radians.
struct Encounter {
  // The Keplerian orbit of the second's centre of mass around the first's. It is anticlockwise in
  // the x-y plane, with its pericentre on the positive x axis, and the two are approaching. Without
  // a pericentre they stay where they are.
  std::optional<double> pericentre{};
  std::optional<double> eccentricity{};  // 1 by default
  // By default this is the sum of the radii that hold 90% of each system's mass, but at least twice
  // the pericentre, and at most the apocentre.
  std::optional<double> separation{};

  // Each is turned about its centre of mass: by `tilt` about the x axis, then by `node` about z.
  std::array<double, 2> tilt{}, node{};

  // Without an orbit, two systems that have the same centre are refused unless this is set.
  bool is_in_place = false;
};

// Sets the two lengths from texts such as "10kpc" or "10". An empty text leaves its length alone.
void parse_orbit(const std::string& pericentre, const std::string& separation,
                 const std::optional<UnitSystem>& units, Encounter& encounter);

// Joins the two as concatenate() does, but always with ids, and in the order of their types. On an
// orbit their centre of mass is at rest at the origin. The column "system" holds 1 for the first's
// particles and 2 for the second's. If they have that column already, the second's numbers go on
// from the first's.
InitialConditions combine(InitialConditions first, InitialConditions second,
                          const Encounter& encounter);

// Writes a file that is never run under the wrong G. Where the format implies another, the masses
// are scaled to suit that, and a table gets a column of softenings. Returns notes for the user, on
// what the file lacks and on how to run it.
std::vector<std::string> write_initial_conditions(const std::string& path, Format format,
                                                  InitialConditions system);

}  // namespace galsim
