// Gravity for a star with planets among many small bodies. The error of a fast method is a share of
// the whole field, which the star dominates, and would hide the planets' share of the energy. So
// the heaviest bodies are summed directly, and the fast method is given only the rest.
#pragma once

#include <memory>
#include <vector>

#include "forces/force_method.h"

namespace galsim {

constexpr std::size_t most_heavy_bodies = 33;
// One of those counts as a planet if it outweighs all the other bodies by more than this factor.
constexpr double planet_over_small = 10;

// Up to `count` bodies with a positive mass, from the heaviest down.
std::vector<std::uint32_t> heaviest_rows(const Bodies& bodies, std::size_t count);

std::unique_ptr<ForceMethod> make_heavy_and_light(std::unique_ptr<ForceMethod> direct,
                                                  std::unique_ptr<ForceMethod> fast);

}  // namespace galsim
