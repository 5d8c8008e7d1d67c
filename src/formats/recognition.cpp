#include "formats/recognition.h"

#include "formats/encoding.h"
#include "formats/text.h"
#include "text/words.h"

namespace galsim {
namespace {

using namespace std::string_view_literals;

constexpr const char* nemo =
    "a NEMO snapshot; NEMO's `snapprint IN options=m,x,y,z,vx,vy,vz >OUT` "
    "makes a table of it, which --columns m,x,y,z,vx,vy,vz reads";
constexpr const char* by_pynbody =
    "; pynbody's load(IN).write(fmt=pynbody.snapshot.tipsy.TipsySnap, filename=OUT) makes tipsy of "
    "it";
constexpr const char* by_astropy =
    "; astropy's Table.read(IN).write('OUT.csv') makes a table of it";

struct Signature {
  std::string_view start;
  const char *what, *cure = "";
};

constexpr Signature signatures[] = {
    // An item's magic number, in either byte order, and its type.
    {"\x92\x09(\0"sv, nemo},
    {"\x09\x92(\0"sv, nemo},
    {"\x92\x0b"
     "c\0"sv,
     nemo},
    {"\x0b\x92"
     "c\0"sv,
     nemo},
    {"REBOUND Binary File", "a Simulationarchive of REBOUND",
     "; in Python, write p.m, p.x, p.y, p.z, p.vx, p.vy and p.vz of "
     "rebound.Simulation(IN).particles to a table"},
    {"\x00\x10\x34\xa5"sv, "one field of an NChilada snapshot, which is a folder", by_pynbody},
    {"(Particle", "a Starlab snapshot",
     "; AMUSE's read_set_from_file(IN, 'starlab') reads it, and its write_set_to_file makes a "
     "table"},
    {"# SDF", "an SDF file of 2HOT", "; yt reads it, and can save its particles as a table"},
    {"SIMPLE  =", "a FITS file", by_astropy},
    {"PAR1", "a Parquet table", "; pandas.read_parquet(IN).to_csv(OUT) makes a table of it"},
    {"\x93NUMPY", "a NumPy array",
     "; numpy.savetxt(OUT, numpy.load(IN)) makes a table of it, whose columns --columns names"},
    {"\x80\x04\x95", "a Python pickle", "; load it in Python, and save a table"},
    {"\x80\x05\x95", "a Python pickle", "; load it in Python, and save a table"},
    {"PK\x03\x04", "a zip archive, such as a spreadsheet or NumPy's .npz",
     "; unpack it, or save it as CSV"},
    {"\xd0\xcf\x11\xe0", "an Excel workbook", "; save it as CSV"},
    {"\x1f\x8b", "compressed with gzip", "; unpack it with gunzip"},
    {"BZh91AY", "compressed with bzip2", "; unpack it with bunzip2"},
    {"\xfd"
     "7zXZ",
     "compressed with xz", "; unpack it with unxz"},
    {"\x28\xb5\x2f\xfd", "compressed with zstd", "; unpack it with unzstd"},
    {"version https://git-lfs", "only Git LFS's pointer to a file",
     "; fetch that with git lfs pull"},
};

// Its first two Fortran records hold one integer each: the number of CPUs, and of dimensions.
bool is_ramses(std::string_view start) {
  constexpr std::string_view four = "\4\0\0\0"sv;
  return start.size() >= 24 && starts_with(start, four) && start.substr(8, 4) == four &&
         start.substr(12, 4) == four && start.substr(20, 4) == four;
}

[[noreturn]] void refuse(const std::string& path, const char* what, const char* cure) {
  throw Error("'" + path + "' is " + what + cure);
}

}  // namespace

void refuse_foreign(std::string_view start, const std::string& path) {
  for (const Signature& signature : signatures) {
    if (starts_with(start, signature.start)) refuse(path, signature.what, signature.cure);
  }
  if (is_ramses(start)) refuse(path, "a part of an output folder of RAMSES", by_pynbody);
}

void refuse_foreign_text(std::string_view start, const std::string& path) {
  refuse_foreign(start, path);
  if (contains(start, "<VOTABLE")) refuse(path, "a VOTable", by_astropy);
  if (contains(lower_case(start.substr(0, 200)), "<!doctype html"))
    refuse(path, "a web page", "; download the raw file");
  // The counts, the dimensions, the time, and then all the masses.
  const std::string_view counts = trimmed(take_until(start, '\n')),
                         dimensions = trimmed(take_until(start, '\n'));
  if (!counts.empty() && is_digit(counts[0]) && is_among(dimensions, {"2", "3"}) &&
      to_real(trimmed(take_until(start, '\n'))) && to_real(trimmed(take_until(start, '\n')))) {
    refuse(path, "a text snapshot of tipsy or of Barnes's treecode",
           "; tipsy's ascii2bin makes binary tipsy of the first, and NEMO's atos and snapprint a "
           "table of the second");
  }
}

bool looks_like_text(std::string start) {
  start.resize(start.size() / 4 * 4);
  const std::string text = plain_text(std::move(start), "");
  return std::none_of(text.begin(), text.end(), [](unsigned char c) { return c < '\t'; });
}

}  // namespace galsim
