// The masses of the solar system's bodies in JPL's ephemeris DE440 (Park and others 2021, AJ 161,
// 105), and in the satellite solutions that go with it.
#pragma once

#include <optional>

namespace galsim {

// GM in km^3/s^2, by NAIF's number: 1 to 9 for a planet with its moons, 10 for the Sun, N99 for
// planet N alone, N01 and up for its moons, and 2000000 plus its number for an asteroid.
inline std::optional<double> de440_gm(long naif_id) {
  struct Body {
    long id;
    double gm;
  };
  // clang-format off
  constexpr Body bodies[] = {
      {10, 132712440041.279419},
      {1, 22031.868551}, {2, 324858.592}, {3, 403503.235625}, {4, 42828.375816},
      {5, 126712764.1}, {6, 37940584.8418}, {7, 5794556.4}, {8, 6836527.10058}, {9, 975.5},
      {199, 22031.868551}, {299, 324858.592}, {399, 398600.435507}, {499, 42828.373621},
      {599, 126686531.9}, {699, 37931206.159}, {799, 5793951.2565}, {899, 6835099.9684},
      {999, 869.96338},
      {301, 4902.800118}, {401, 7.087546e-4}, {402, 9.61557e-5},
      {501, 5959.915466}, {502, 3202.7121}, {503, 9887.832753}, {504, 7179.283403},
      {601, 2.503617}, {602, 7.210498}, {603, 41.214053}, {604, 73.116178}, {605, 153.940908},
      {606, 8978.13737}, {607, 0.370418}, {608, 120.508185}, {609, 0.558108},
      {701, 83.463444}, {702, 85.093381}, {703, 226.9437}, {704, 205.32343}, {705, 4.319517},
      {801, 1428.495463}, {808, 2.583422}, {901, 106.174423},
      {2000001, 62.628889}, {2000002, 13.665878}, {2000003, 1.920571}, {2000004, 17.288233},
      {2000010, 5.625148}};
  // clang-format on
  for (const Body& body : bodies) {
    if (body.id == naif_id) return body.gm;
  }
  return std::nullopt;
}

}  // namespace galsim
