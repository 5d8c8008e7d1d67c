// Seeded initial conditions. A seed gives the same particles on every run.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "particles.h"
#include "physics.h"

namespace galsim {

// A rotating ellipse in the unit square with a dense centre, shaped like the Uppsala course's and
// meant for its physics. In 3D it is as thick as it is narrow.
Particles make_ellipse(int dim, std::size_t count, std::uint64_t seed);

// The models below are for G = 1 and an inverse-square force, in 2D as well.

// Plummer's sphere in equilibrium: mass 1, scale radius 1, cut at r = 100. In 2D it is Kuzmin's
// disc, which has the same potential.
Particles make_plummer(int dim, std::size_t count, std::uint64_t seed);
// A galaxy of mass 1 and radius 3: a rotating disc around a bulge. One turn takes about 7.
Particles make_disc(int dim, std::size_t count, std::uint64_t seed);
// Two such galaxies, which pass each other at a time of about 17, and have merged by 30.
Particles make_collision(int dim, std::size_t count, std::uint64_t seed);
// A mass of 1, at rest in the unit square or cube.
Particles make_uniform(int dim, std::size_t count, std::uint64_t seed);

enum class Model { ellipse, plummer, disc, collision, uniform };

// Throws an Error that lists the choices.
Model parse_model(const std::string& name);

// The physics that a model is best run with.
Physics physics_for(Model model, std::size_t count);

// The model with its masses scaled so that it moves under `physics.G` as it does under its own.
// For the Uppsala law the galaxies also shrink into the unit square, where that law's softening
// and a step of 1e-5 suit them, and every particle gets a brightness.
Particles make_model(Model model, int dim, std::size_t count, std::uint64_t seed,
                     const Physics& physics);

}  // namespace galsim
