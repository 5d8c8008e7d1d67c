// Initial conditions in formats that cannot say all that they were made for.
#include <algorithm>
#include <cmath>

#include "formats/contents.h"
#include "formats/objections.h"
#include "formats/table.h"
#include "initial_conditions.h"
#include "models/scaling.h"
#include "snapshot_header.h"
#include "text/words.h"

namespace galsim {
namespace {

// Whether a GADGET file of these particles would be refused until its units are given.
bool shows_lack_of_units(const Particles& particles) {
  const auto header = std::make_shared<SnapshotHeader>();
  header->is_of_gadgets_family = true;
  Contents contents(particles);
  contents.header = header;
  const std::unique_ptr<ParticleReader> reader = reader_of(particles, contents, "the particles");
  check_units(*reader);
  return find_objection(reader->contents(), Objection::units) != nullptr;
}

std::string units_flag(const UnitSystem& units) {
  std::string text = unit_text(units.length, Quantity::length) + "," +
                     unit_text(units.mass, Quantity::mass) + "," +
                     unit_text(units.velocity, Quantity::velocity);
  text.erase(std::remove(text.begin(), text.end(), ' '), text.end());
  return "--units " + text;
}

// As "1=0.5,2=0.1". It is empty unless the type of a particle decides its softening.
std::string softenings_of_types(const Particles& particles) {
  std::map<int, double> lengths;
  for (std::size_t i = 0; i < particles.softening.size(); ++i) {
    const int type = particles.type.empty() ? 1 : particles.type[i];
    const double length = particles.softening[i];
    if (lengths.emplace(type, length).first->second != length) return "";
  }
  std::string text;
  for (const auto& [type, length] : lengths) {
    text += (text.empty() ? "" : ",") + std::to_string(type) + "=" + rounded(length, 3);
  }
  return text;
}

}  // namespace

std::vector<std::string> write_initial_conditions(const std::string& path, Format format,
                                                  InitialConditions system) {
  Particles& particles = system.particles;
  Contents& contents = system.contents;
  const FormatRow& row = row_of(format);
  const std::string file = "'" + printable(path) + "'";
  const Physics meant = contents.physics.value_or(Physics{});
  const std::optional<Physics> implied = implied_physics(format, particles.size());
  if (contents.units) contents.physics = meant;
  std::vector<std::string> notes;

  // HDF5 states G, and tipsy's writer scales the masses itself.
  const double G = format == Format::hdf5 || format == Format::tipsy ? meant.G
                   : format == Format::csv && contents.units         ? contents.units->G()
                                                             : implied.value_or(Physics{}).G;
  // GADGET's own users give it the units beside the file, and expect true masses in it.
  if (format == Format::gadget && contents.units && shows_lack_of_units(particles)) {
    notes.push_back(file + " cannot hold units, so read it with " + units_flag(*contents.units));
    contents.units.reset();
    contents.physics->G = 1;
  } else if (std::abs(meant.G / G - 1) > 1e-12) {
    models::scale(particles, {1, meant.G / G, 1});
    notes.push_back(file + " is read with G = " + rounded(G) +
                    ", so the masses are multiplied by " + rounded(meant.G / G) +
                    "; give it no --units, or write .hdf5 to keep them");
    contents.physics = Physics{meant.law, meant.softening, G};
    if (format != Format::csv) contents.units.reset();
  }

  if (meant.softening > 0 && particles.softening.empty() && !implied && format != Format::hdf5 &&
      format != Format::tipsy) {
    if (row.holds_column("softening")) {
      particles.softening.assign(particles.size(), meant.softening);
      contents.has_softenings = true;
    } else {
      notes.push_back(file + " cannot hold a softening, so run it with --softening " +
                      rounded(meant.softening, 3));
    }
    contents.physics->softening = 0;
  }
  if (const std::string lengths = format == Format::gadget ? softenings_of_types(particles) : "";
      !lengths.empty()) {
    notes.push_back(file + " cannot hold softenings, so run it with --softening " + lengths);
    particles.softening.clear();
    contents.has_softenings = false;
  }

  write_particles(path, format, particles, contents);
  contents.format = Format::hdf5;  // whatever their source, they may have all that a snapshot has
  const std::string loses = file + " loses ";
  for (const std::string& lost : losses(contents, format)) notes.push_back(loses + lost);
  return notes;
}

}  // namespace galsim
