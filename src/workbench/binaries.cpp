// gal binaries: lists the binaries in a file, as a CSV table.
#include "binaries.h"

#include "data/rows.h"
#include "data/units.h"
#include "formats/tables/csv.h"
#include "formats/text.h"
#include "workbench/file_flags.h"
#include "workbench/printing.h"
#include "workbench/solver_flags.h"

namespace galsim::workbench {
namespace {

class BinaryTable {
 public:
  BinaryTable(const std::string& path, const Particles& particles, const Contents& contents)
      : text_(path), particles_(particles), contents_(contents) {
    if (particles.text.count("name") > 0) names_ = &particles.text.at("name");
  }

  void write(const std::vector<Binary>& binaries) {
    write_header();
    for (std::size_t k = 0; k < binaries.size(); ++k) {
      const Binary& binary = binaries[k];
      text_.write(std::to_string(k + 1) + ",");
      for (const Binary::Member& member : binary.members) write_member(member);
      const OsculatingOrbit& orbit = binary.orbit;
      text_.write_row({orbit.a, orbit.e, orbit.inc / degree, orbit.Omega / degree,
                       orbit.omega / degree, orbit.M / degree, orbit.period,
                       binary.binding_energy(), binary.hardness, binary.perturbation},
                      ',', ",");
      const auto &x = binary.position, &v = binary.velocity;
      text_.write_row({x[0], x[1], x[2], v[0], v[1], v[2]}, ',');
    }
    text_.commit();
  }

 private:
  // The titles state no units but degrees, since every other number is in the input's own.
  void write_header() {
    text_.write("binary,");
    for (const char* ending : {"1,", "2,"}) {
      for (const std::string title : {"id", "name", "binary", "mass"}) {
        if (title != "name" || names_ != nullptr) text_.write(title + ending);
      }
    }
    text_.write(
        "a,e,inc (deg),Omega (deg),omega (deg),M (deg),period,binding_energy,hardness,"
        "perturbation,x,y,z,vx,vy,vz\n");
  }

  // A star has an id and any name, and an inner binary has the number of its own row.
  void write_member(const Binary::Member& member) {
    const std::size_t row = member.index;
    if (member.is_binary) {
      text_.write((names_ != nullptr ? ",," : ",") + std::to_string(row + 1));
    } else {
      text_.write_id(id_of(particles_, row), contents_.has_unsigned_ids);
      text_.write(names_ != nullptr ? "," + as_cell((*names_)[row]) + "," : ",");
    }
    text_.write(",");
    text_.write_row({member.mass}, ',', ",");
  }

  TextWriter text_;
  const Particles& particles_;
  const Contents& contents_;
  const std::vector<std::string>* names_ = nullptr;
};

int list_binaries(const Arguments& arguments, Domain& domain) {
  const std::string path = arguments.has("-o") ? arguments.text("-o") : "/dev/stdout";
  if (format_by_ending(path).value_or(Format::csv) != Format::csv) {
    throw UsageError("the binaries are written as a csv table, so end '" + path + "' in .csv");
  }
  if (arguments.has("-o") && is_same_file(path, arguments.text("FILE"))) {
    throw UsageError("the list would replace the particles in '" + path +
                     "'; give -o another name");
  }
  const std::unique_ptr<ParticleReader> input = open_input(arguments, domain);
  take_G(arguments, *input);
  require_known_motion(*input);
  note_warnings(*input);
  const Contents& contents = input->contents();
  const Particles particles = input->take_all();
  note_unread(*input);
  const double G = contents.physics.value_or(Physics{}).G;
  const std::vector<Binary> binaries =
      find_binaries(particles, G, arguments.count("--threads", 1).value_or(0));
  BinaryTable(path, particles, contents).write(binaries);
  print_note("gal: binaries: %zu, of which hard: %zu, for G = %g\n", binaries.size(),
             count_hard(binaries), G);
  return 0;
}

}  // namespace

Command binaries_command() {
  return {"binaries", "List the binaries and multiples, with their orbital elements",
          "gal binaries cluster.hdf5 -o binaries.csv",
          with_input_flags({{"FILE", "", "The particles"},
                            {"-o,--output", "OUT.csv", "The table to write [standard output]"},
                            G_flag(),
                            threads_flag()}),
          list_binaries};
}

}  // namespace galsim::workbench
