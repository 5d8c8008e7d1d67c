// What a command of `gal` declares, and what it is given when it runs.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "console/numbers.h"
#include "galsim_error.h"
#include "quantities.h"

namespace galsim {
class Domain;
}

namespace galsim::workbench {

struct Option {
  std::string name;   // "FILE" for an operand; "--steps"; or "-o,--output", known by "-o"
  std::string value;  // what the help calls its value; empty for a flag or an operand
  std::string help;
  bool required = false;  // operands always are
  bool repeats = false;   // otherwise the last value counts
};
constexpr bool required = true;

// The options that were given, by name. A bad value throws a UsageError that names the option.
class Arguments {
 public:
  void set(const std::string& name, std::vector<std::string> values) {
    values_[name] = std::move(values);
  }

  bool has(const std::string& name) const { return values_.count(name) > 0; }
  std::string text(const std::string& name) const {
    return has(name) ? values_.at(name).back() : "";
  }
  std::vector<std::string> texts(const std::string& name) const {
    return has(name) ? values_.at(name) : std::vector<std::string>{};
  }
  std::optional<double> real(const std::string& name) const;
  // A plain number, or one with a unit, which is converted to `units`.
  std::optional<double> quantity(const std::string& name, Quantity kind,
                                 const std::optional<UnitSystem>& units) const;
  // The same for a list with commas. It is empty if the option was not given.
  std::vector<double> quantities(const std::string& name, Quantity kind,
                                 const std::optional<UnitSystem>& units) const;
  // Also takes the likes of 1e6.
  std::optional<std::uint64_t> count(const std::string& name, std::uint64_t least = 0) const;

 private:
  std::map<std::string, std::vector<std::string>> values_;
};

struct Command {
  std::string name, summary, example;
  std::vector<Option> options;
  int (*run)(const Arguments& arguments, Domain& domain);  // returns the exit status
  bool spans_ranks = false;  // otherwise, under mpirun, the first rank runs it alone
};
constexpr bool spans_ranks = true;

// Returns what `check` does, but makes the library's objection to a value a wrong call.
template <class Check>
auto as_usage(const Check& check) {
  try {
    return check();
  } catch (const Error& error) {
    throw UsageError(error.what());
  }
}

Command generate_command();
Command combine_command();
Command forces_command();
Command run_command();
Command resume_command();
Command tune_command();
Command convert_command();
Command info_command();
Command binaries_command();
Command profile_command();
Command compare_command();
Command render_command();

}  // namespace galsim::workbench
