// Which bodies feel a force. They are chosen by id, so that the choice follows them when rows move.
#pragma once

#include "force_term.h"
#include "forces/description.h"

namespace galsim {

inline std::int64_t id_at(const MovingBodies& bodies, std::size_t row) {
  return bodies.id != nullptr ? bodies.id[row] : static_cast<std::int64_t>(row) + 1;
}

class ChosenBodies {
 public:
  // The optional parameters body, first and last.
  static std::vector<Parameter> parameters();

  // Throws an Error if they contradict each other.
  explicit ChosenBodies(const Described& given);

  bool includes(std::int64_t id) const {
    return id >= first_.value_or(id) && id <= last_.value_or(id);
  }
  // Throws an Error if no body has an id that was named.
  void require_ids(const MovingBodies& bodies) const;

 protected:
  static std::optional<std::int64_t> id_called(const Described& given, const char* name);
  // Returns how many bodies have this id, and throws an Error if none has.
  std::size_t require_owner(const MovingBodies& bodies, std::int64_t id) const;
  [[noreturn]] void refuse(std::int64_t id, const char* reason) const;
  bool is_only(std::int64_t id) const { return first_ == id && last_ == id; }

 private:
  std::string owner_;  // as "the force drag", for messages
  std::optional<std::int64_t> first_, last_;
};

}  // namespace galsim
