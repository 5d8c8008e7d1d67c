#include "text/json.h"

#include <nlohmann/json.hpp>
#include <sstream>

namespace galsim {

using Json = nlohmann::ordered_json;

std::string json_object(const std::vector<std::pair<std::string, JsonValue>>& members) {
  const auto text_of = [](const auto& value) {
    return Json(value).dump(-1, ' ', /*ensure_ascii=*/false, Json::error_handler_t::replace);
  };
  std::string text;
  for (const auto& [name, value] : members) {
    text += (text.empty() ? "" : ", ") + text_of(name) + ": " + std::visit(text_of, value);
  }
  return "{" + text + "}";
}

std::optional<std::string> take_json_strings(std::string_view& text) try {
  std::istringstream stream{std::string(text)};
  Json object;
  stream >> object;
  text.remove_prefix(text.size() - static_cast<std::size_t>(stream.rdbuf()->in_avail()));
  std::string strings;
  for (const Json& value : object) {
    if (value.is_string()) strings += value.get<std::string>() + "\n";
  }
  return strings;
} catch (const Json::exception&) {
  return std::nullopt;
}

}  // namespace galsim
