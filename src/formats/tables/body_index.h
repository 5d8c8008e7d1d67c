// Finding a body by what a table or a user calls it.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "particle_files.h"

namespace galsim {

class BodyIndex {
 public:
  // Without any ids, they are 1 to N.
  BodyIndex(const Contents& contents, const std::vector<std::int64_t>& ids);

  // Of the body with this name, or else with this id. Throws an Error unless there is just one.
  std::size_t row_of(const std::string& name_or_id) const;

 private:
  std::multimap<std::string, std::size_t> by_name_;
  std::multimap<std::int64_t, std::size_t> by_id_;
};

}  // namespace galsim
