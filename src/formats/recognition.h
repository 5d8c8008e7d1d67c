// Files that we know by their first bytes but do not read, and the way to convert each.
#pragma once

#include <string>
#include <string_view>

namespace galsim {

// Each throws an Error that names the format, if it is one of those.
void refuse_foreign(std::string_view start, const std::string& path);
// For a text in which no header was found.
void refuse_foreign_text(std::string_view start, const std::string& path);

// Whether it could be the start of a text, in any encoding.
bool looks_like_text(std::string start);

}  // namespace galsim
