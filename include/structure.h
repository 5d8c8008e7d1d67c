// The structure of a cluster or a galaxy: its centre, the particles that are bound to it, and how
// its mass and its motions vary with the radius. docs/analysis.md defines each quantity.
//
// Masses count alike if all are 0. A negative mass, a NaN or an infinity throws an Error. Any
// number of threads gives the same bits.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "particles.h"
#include "solver.h"

namespace galsim {

// In two dimensions the last components are 0.
struct ClumpCentre {
  std::array<double, 3> position{}, velocity{};
};

// What the caller knows of the system's frame. Whatever is left out is found from the particles.
struct GivenFrame {
  std::optional<std::array<double, 3>> position{}, velocity{};  // of the centre
  std::optional<std::array<double, 3>> axis{};                  // the normal of the disc's plane
};

// The centre of the clump with the deepest potential well, by shrinking spheres, and the mean
// velocity of the particles around it. Without any particles, what is not given is NaN.
ClumpCentre find_centre(const Particles& particles, const GivenFrame& frame = {});

// For each particle, whether the gravity of that clump's own members binds it. A binary is bound
// or not as a whole, and so is a light satellite. A second system of comparable mass is left out.
std::vector<bool> find_bound(const Particles& particles, const SolverOptions& options = {},
                             const GivenFrame& frame = {});

// The particles for which `chosen` is true, with all their columns.
Particles subset(Particles particles, const std::vector<bool>& chosen);

// The radii of the spheres about the centre that hold these fractions of the mass, each above 0
// and at most 1. They are NaN without any particles.
std::vector<double> lagrangian_radii(const Particles& particles,
                                     const std::vector<double>& fractions,
                                     const GivenFrame& frame = {});

// The speeds of circular orbits at these radii in the disc's plane, from the mean inward force
// around each ring. A speed is 0 where that force points outwards.
std::vector<double> rotation_curve(const Particles& particles, const std::vector<double>& radii,
                                   const SolverOptions& options = {}, const GivenFrame& frame = {});

// At most one of the first three may be given. Without any, the shells are equal in the logarithm
// of the radius, but are widened where they would hold few particles.
struct Binning {
  std::size_t count = 0;        // so many shells, which together hold every particle
  std::vector<double> edges{};  // the radii between the shells, with both ends
  std::vector<double> radii{};  // a thin shell around each of these
  bool is_disc = false;         // rings in the disc's plane take the place of spherical shells
};

// Throws an Error that says what is wrong with it.
void require_valid(const Binning& binning);

// Means are weighted by mass, and are NaN in an empty shell. The angle phi runs around the disc's
// axis, and theta away from it. The members of a binary count with the velocity of their centre.
struct ProfileShell {
  double radius = 0;  // the one that was asked for, or else the particles' mean
  double inner = 0, outer = 0;
  std::size_t count = 0;
  double mass = 0;
  double density = 0;                            // for each area in 2D and in rings
  double enclosed_mass = 0, circular_speed = 0;  // at `radius`
  double v_r = 0, v_phi = 0;
  double sigma = 0;  // the root mean square of the dispersions along the axes
  double sigma_r = 0, sigma_theta = 0, sigma_phi = 0;  // in rings, theta is the vertical
  double anisotropy = 0;                               // Binney's beta
  double height = 0;  // the root mean square distance from the disc's plane
};

std::vector<ProfileShell> radial_profile(const Particles& particles,
                                         const SolverOptions& options = {},
                                         const Binning& binning = {}, const GivenFrame& frame = {});

// The names under which tables list the members of a ProfileShell, but for its count.
struct ShellColumn {
  const char* name;
  double ProfileShell::*value;
};
inline constexpr ShellColumn shell_columns[] = {{"radius", &ProfileShell::radius},
                                                {"inner", &ProfileShell::inner},
                                                {"outer", &ProfileShell::outer},
                                                {"mass", &ProfileShell::mass},
                                                {"density", &ProfileShell::density},
                                                {"enclosed_mass", &ProfileShell::enclosed_mass},
                                                {"circular_speed", &ProfileShell::circular_speed},
                                                {"v_r", &ProfileShell::v_r},
                                                {"v_phi", &ProfileShell::v_phi},
                                                {"sigma", &ProfileShell::sigma},
                                                {"sigma_r", &ProfileShell::sigma_r},
                                                {"sigma_theta", &ProfileShell::sigma_theta},
                                                {"sigma_phi", &ProfileShell::sigma_phi},
                                                {"anisotropy", &ProfileShell::anisotropy},
                                                {"height", &ProfileShell::height}};

}  // namespace galsim
