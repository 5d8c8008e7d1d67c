#include "formats/tables/body_index.h"

#include "formats/contents.h"
#include "formats/text.h"

namespace galsim {

BodyIndex::BodyIndex(const Contents& contents, const std::vector<std::int64_t>& ids) {
  const std::vector<std::string>* const names = names_among(contents.text_columns);
  for (std::size_t row = 0; row < contents.count; ++row) {
    if (names != nullptr) by_name_.emplace((*names)[row], row);
    by_id_.emplace(ids.empty() ? static_cast<std::int64_t>(row + 1) : ids[row], row);
  }
}

std::size_t BodyIndex::row_of(const std::string& name_or_id) const {
  const auto only = [&](const auto& rows, const auto& key) {
    if (rows.count(key) > 1) throw Error("several bodies are called '" + name_or_id + "'");
    return rows.find(key)->second;
  };
  if (by_name_.count(name_or_id) > 0) return only(by_name_, name_or_id);
  const std::optional<Id> id = to_id(name_or_id);
  if (id && by_id_.count(id->bits) > 0) return only(by_id_, id->bits);
  throw Error("no body has the name or the id '" + name_or_id + "', so it cannot be a primary");
}

}  // namespace galsim
