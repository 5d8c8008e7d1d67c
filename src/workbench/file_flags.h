// The files that commands read and write, and their formats.
#pragma once

#include <memory>
#include <string>

#include "particle_files.h"
#include "workbench/command.h"

namespace galsim::workbench {

// `options`, followed by --from, --columns, --time and --units.
std::vector<Option> with_input_flags(std::vector<Option> options);
Option from_flag();
Option columns_flag();
Option time_flag();
Option as_is_flag();
Option G_flag();
Option to_flag();
Option layout_flag();

// The format that --from names, if it is given.
std::optional<Format> input_format(const Arguments& arguments);

// Opens a file as --from, --columns, --time and --units say, on this rank. Orbital elements
// become velocities with the G of any --G.
std::unique_ptr<ParticleReader> open_file(const Arguments& arguments, const std::string& path);
// The units to which flags such as --until 2Gyr are converted. There are none if the file's hold
// the scale factor or Hubble's h.
std::optional<UnitSystem> units_for_flags(const Arguments& arguments, const Contents& contents);
// For the commands that have no solver to take --G.
void take_G(const Arguments& arguments, ParticleReader& input);
// Throws an Error unless G and the velocities are known, as orbital elements need them to be.
void require_known_motion(ParticleReader& input);
void note_warnings(const ParticleReader& input);

// Opens the file that an operand names, on every rank.
std::unique_ptr<ParticleReader> open_input(const Arguments& arguments, Domain& domain,
                                           const std::string& operand = "FILE");
// Says what the file holds that is not read, since that may be a misspelt column.
void note_unread(const ParticleReader& input);

// Whether two paths lead to one place, which need not exist yet.
bool is_same_file(const std::string& a, const std::string& b);

// The layout that --layout asks for in a file of this format, if it is given.
std::optional<BinaryLayout> output_layout(const Arguments& arguments, const Contents& contents,
                                          Format format);

// By --to, or else by the ending. A name without one, such as /dev/null, gets the `usual` format;
// so does .txt, if that is a .txt format, and any ending of the input's that is no format's.
Format output_format(const Arguments& arguments, const std::string& path,
                     std::optional<Format> usual);

}  // namespace galsim::workbench
