// An image as a PNG file.
#pragma once

#include <string>

#include "view/image.h"

namespace galsim {

void write_png(const std::string& path, const Image& image);

}  // namespace galsim
