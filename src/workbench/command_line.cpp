// The only file that includes CLI11, which is slow to compile.
#include "workbench/command_line.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "console/program.h"
#include "workbench/printing.h"

namespace galsim::workbench {
namespace {

std::string key_of(const Option& option) { return option.name.substr(0, option.name.find(',')); }

bool is_operand(const Option& option) { return option.name[0] != '-'; }
bool is_flag(const Option& option) { return !is_operand(option) && option.value.empty(); }

void declare(CLI::App& program, const Command& command) {
  CLI::App& app = *program.add_subcommand(command.name, command.summary);
  app.footer("Example:\n  " + command.example);
  for (const Option& option : command.options) {
    if (is_flag(option)) {
      app.add_flag(option.name, option.help)->disable_flag_override();
    } else {
      app.add_option(option.name, CLI::callback_t{}, option.help)
          ->type_name(option.value)
          ->required(option.required || is_operand(option))
          ->multi_option_policy(option.repeats ? CLI::MultiOptionPolicy::TakeAll
                                               : CLI::MultiOptionPolicy::TakeLast);
    }
  }
}

Arguments collect(const CLI::App& app, const Command& command) {
  Arguments arguments;
  for (const Option& option : command.options) {
    const std::string key = key_of(option);
    const CLI::Option& given = *app.get_option(key);
    if (given.count() == 0) continue;
    if (given.results().back().empty()) throw UsageError(key + " must not be empty");
    arguments.set(key, given.results());
  }
  return arguments;
}

}  // namespace

std::optional<Call> parse_command_line(const std::vector<Command>& commands, int argc,
                                       char** argv) {
  CLI::App program("Makes, runs, inspects and films N-body simulations.", "gal");
  program.footer("`gal COMMAND --help` gives a command's options and an example.");
  program.set_version_flag("--version", [] { return version_line("gal"); });
  program.require_subcommand(0, 1);
  std::string names;
  const Command* chosen = nullptr;
  for (const Command& command : commands) {
    names.append(names.empty() ? "" : ", ").append(command.name);
    if (argc > 1 && command.name == argv[1]) chosen = &command;
  }
  // Declaring them all takes a millisecond.
  for (const Command& command : commands) {
    if (!chosen || chosen == &command) declare(program, command);
  }

  try {
    program.parse(argc, argv);
  } catch (const CLI::CallForHelp&) {
    print_result("%s", program.help().c_str());
    return std::nullopt;
  } catch (const CLI::CallForVersion& line) {
    print_result("%s\n", line.what());
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    if (chosen) throw UsageError(error.what() + ("; see gal " + chosen->name + " --help"));
  }
  if (!chosen) {
    throw UsageError("the command must be one of " + names +
                     (argc > 1 ? ", not '" + std::string(argv[1]) + "'" : "") + "; see gal --help");
  }
  return Call{chosen, collect(*program.get_subcommand(chosen->name), *chosen)};
}

}  // namespace galsim::workbench
