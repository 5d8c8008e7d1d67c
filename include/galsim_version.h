// The release. The makefiles read it from here.
#pragma once

namespace galsim {

constexpr const char* version = "1.1.0";

}  // namespace galsim
