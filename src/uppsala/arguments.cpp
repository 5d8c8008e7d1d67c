#include "uppsala/arguments.h"

#include "console/numbers.h"

namespace galsim::uppsala {
namespace {

constexpr const char* usage =
    "expected one of\n"
    "  galsim N file nsteps dt theta graphics n_threads   Barnes-Hut; theta 0 is the direct sum\n"
    "  galsim N file nsteps dt theta graphics             the same on one thread\n"
    "  galsim N file nsteps dt graphics                   the direct sum on one thread";

bool is_switch(const std::string& word) { return word == "0" || word == "1"; }

// Some years of the course end six arguments in `graphics n_threads`.
std::string hint_for_six(const std::vector<std::string>& words) {
  const std::string theta_and_graphics = is_switch(words[4]) ? "0 " + words[4] : words[4] + " 0";
  const bool is_count = words[5].find_first_not_of("0123456789") == std::string::npos;
  return "; to give a thread count, use: galsim " + words[0] + " " + words[1] + " " + words[2] +
         " " + words[3] + " " + theta_and_graphics + " " + (is_count ? words[5] : "n_threads");
}

}  // namespace

Arguments parse_arguments(const std::vector<std::string>& words) {
  if (words.size() < 5 || words.size() > 7) throw UsageError(usage);
  Arguments arguments;
  arguments.particles = parse_count("N", words[0]);
  arguments.file = words[1];
  arguments.steps = parse_count("nsteps", words[2]);
  arguments.dt = parse_real("dt", words[3]);
  if (words.size() >= 6) arguments.theta = parse_real("theta", words[4]);
  if (arguments.theta < 0) throw UsageError("theta must be 0 or more, not '" + words[4] + "'");

  const std::string& graphics = words[words.size() == 5 ? 4 : 5];
  if (!is_switch(graphics)) {
    throw UsageError("graphics must be 0 or 1, not '" + graphics + "'" +
                     (words.size() == 6 ? hint_for_six(words) : ""));
  }
  arguments.graphics = graphics == "1";
  if (words.size() == 7) arguments.threads = parse_count("n_threads", words[6], 1);
  return arguments;
}

}  // namespace galsim::uppsala
