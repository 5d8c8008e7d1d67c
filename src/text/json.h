// Reading and writing JSON.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace galsim {

using JsonValue = std::variant<std::string, double, std::uint64_t, bool, std::vector<double>>;

// On one line, with the members in this order. A number that is not finite becomes null.
std::string json_object(const std::vector<std::pair<std::string, JsonValue>>& members);

// Takes the object at the start of the text off it, and returns the values of its members that are
// strings, each with a line end. Returns nothing, and takes nothing, if no valid object is there.
std::optional<std::string> take_json_strings(std::string_view& text);

}  // namespace galsim
