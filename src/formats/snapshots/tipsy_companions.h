// The files beside a tipsy file: the run's parameters, and the particles' ids.
#pragma once

#include <string>
#include <vector>

#include "formats/binary.h"
#include "snapshot_header.h"

namespace galsim {

struct TipsyParameters {
  std::string path;  // empty if there are none
  HeaderGroup values;
  bool names_the_file = false;
};

// The .param file in its folder that names it as input or output, or else the only one there.
TipsyParameters parameters_beside(const std::string& path);

std::string id_file_of(const std::string& path);

// FILE.iord: the count, and then an id for each particle, as text or in binary.
class IdFile {
 public:
  // Throws unless it is for `count` particles.
  IdFile(const std::string& path, std::size_t count);

  // Going forwards is quickest.
  void read(std::size_t first, std::size_t count, std::int64_t* into);
  // Whether they are to be taken as unsigned.
  bool is_unsigned() const;

 private:
  std::int64_t next_in_text();

  InputFile file_;
  std::optional<Number> binary_;
  std::string window_;                      // of the text
  std::size_t place_ = 0, words_read_ = 0;  // the count is one of the words
  std::uint64_t window_end_ = 0;
};

}  // namespace galsim
