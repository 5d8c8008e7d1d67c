// From the bytes of a text file, however it was saved, to plain text.
#pragma once

#include <string>

namespace galsim {

// Takes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark and with any kind of line end.
// Returns UTF-8 with lines that end in \n. Messages call the file `name`.
std::string plain_text(std::string bytes, const std::string& name);

}  // namespace galsim
