// The forces that a user can name.
#include "forces/terms/relativity.h"
#include "text/names.h"

namespace galsim {
namespace {

template <class Term>
std::shared_ptr<const ForceTerm> make(const Described& given) {
  return std::make_shared<Term>(given);
}

struct ForceRow {
  const char* name;
  std::vector<Parameter> parameters;
  std::shared_ptr<const ForceTerm> (*make)(const Described& given);
  const char* help;
};

const std::vector<ForceRow>& forces() {
  static const std::vector<ForceRow> table{
      {"relativity",
       {{"c", Parameter::positive}},
       make<Relativity>,
       "the first post-Newtonian term of the heaviest body, with the speed of light in the file's "
       "units"},
  };
  return table;
}

}  // namespace

std::shared_ptr<const ForceTerm> parse_force(const std::string& description) {
  const ForceRow& row = row_called(forces(), kind_in(description), "force");
  return row.make(parse_description(description, "force", row.parameters));
}

std::string force_help() {
  std::string text;
  for (const ForceRow& row : forces()) {
    text.append(text.empty() ? "" : "; ").append(usage_of(row.name, row.parameters));
    text.append(" is ").append(row.help);
  }
  return text;
}

}  // namespace galsim
